"""Runs `dataset`."""

import argparse
from collections import Counter
from dataclasses import fields
from pathlib import Path
from typing import Any

from workbench.cli import inputs, output
from workbench.errors import SettingsError, WorkbenchError
from workbench.jobs.dataset.choices import Choices
from workbench.jobs.dataset.folder import MANIFEST
from workbench.jobs.dataset.job import export_dataset
from workbench.jobs.dataset.split import SPLITS
from workbench.sources.devices.registry import is_live


def check(args: argparse.Namespace) -> None:
    unused = _given(args).keys() - _choices_from(args).in_use.keys() - {"kind"}
    if unused:
        raise SettingsError(f"--{min(unused).replace('_', '-')} has no meaning with --as {args.kind}.")
    if args.start or args.duration is not None:
        raise SettingsError("A data set takes whole recordings. Leave out --start and --duration.")
    if any(is_live(source) and not Path(source).is_dir() for source in args.source):
        raise SettingsError("dataset reads annotated recordings. Record the source first.")


def run(args: argparse.Namespace) -> None:
    sources, overrides = list(map(Path, args.source)), inputs.overrides_from(args)
    with output.outliving_the_reader(True):
        with output.Progress("exporting") as progress:
            manifest = export_dataset(
                sources, args.output, _choices_from(args), overrides, args.overwrite, output.warn, progress
            )
        _report(manifest, args.output, args.json)
    if manifest["skipped"]:
        raise WorkbenchError(f"{len(manifest['skipped']):,} file(s) could not be read. The rest were exported.")


def _given(args: argparse.Namespace) -> dict[str, Any]:
    values = {field.name: getattr(args, field.name) for field in fields(Choices)}
    return {name: value for name, value in values.items() if value is not None}


def _choices_from(args: argparse.Namespace) -> Choices:
    given = _given(args)
    return Choices(labels=tuple(given.pop("labels", ())), **given)


def _report(manifest: dict[str, Any], folder: Path, as_json: bool) -> None:
    examples, recordings = (Counter(each["split"] for each in manifest[key]) for key in ("examples", "recordings"))
    if as_json:
        totals = {"examples": examples, "recordings": recordings}
        output.print_json(
            {"path": str(folder), "manifest": str(folder / MANIFEST), "kind": manifest["kind"]}
            | {name: {split: counts[split] for split in SPLITS} for name, counts in totals.items()}
            | {"counts": manifest["counts"], "skipped": len(manifest["skipped"])}
        )
        return
    counted, made = ("Examples", "I/Q example(s)") if manifest["kind"] == "npz" else ("Boxes", "tile(s)")
    rows = [[label[:60], *(f"{counts[split]:,}" for split in SPLITS)] for label, counts in manifest["counts"].items()]
    output.print_table([["Label", f"{counted} to train", "To validate"], *rows])
    held = f"{recordings.total():,} recording(s), {recordings[SPLITS[1]]:,} of them held out"
    print(output.printable(f"Wrote {examples.total():,} {made} in {folder}, from {held}."))
