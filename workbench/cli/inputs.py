"""Turns the shared flags into what a job takes."""

import argparse
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

from workbench.errors import WorkbenchError
from workbench.jobs.opening.request import OpenRequest
from workbench.jobs.opening.spool import spooled
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.tuning.settings import Settings
from workbench.sources.devices.pipe import is_pipe
from workbench.storage.opening.overrides import Overrides

Run = Callable[[argparse.Namespace], None]


def overrides_from(args: argparse.Namespace) -> Overrides:
    return Overrides(
        args.rate,
        args.center,
        args.format,
        args.recording,
        args.input_channel,
        args.swap_iq,
        args.join,
        args.follow_links,
        args.force_samples,
    )


def given_settings(args: argparse.Namespace) -> dict[str, Any]:
    """Return the settings that were typed, by field name."""
    values = {field.name: getattr(args, field.name, None) for field in fields(Settings)}
    return {name: value for name, value in values.items() if value is not None}


def watch_from(args: argparse.Namespace) -> WatchedFrequency | None:
    names = "frequency", "offset", "channel", "plan"
    return WatchedFrequency.choose(*(getattr(args, name, None) for name in names))


def request_from(args: argparse.Namespace, source: str | None = None) -> OpenRequest:
    receiver = {name: getattr(args, name) for name in ("ppm", "agc", "bias_tee", "antenna")}
    receiver |= {"if_bandwidth_hz": args.if_bandwidth, "converter_offset_hz": args.converter_offset}
    receiver = {name: value for name, value in receiver.items() if value is not None and value is not False}
    receiver |= args.gain or {}
    source = source or args.source
    watch, given = watch_from(args), given_settings(args)
    return OpenRequest(
        source,
        overrides_from(args),
        args.start,
        args.duration,
        watch,
        given,
        receiver,
        getattr(args, "noise_ref", None),
        getattr(args, "plan", None),
        getattr(args, "self_calibrate", False),
        args.reconnect,
    )


def reading_pipes_whole(name: str = "source") -> Callable[[Run], Run]:
    """Decorate a command that needs a file, so that it also takes a pipe as the argument with this name."""

    def decorate(run: Run) -> Run:
        def run_on_a_file(args: argparse.Namespace) -> None:
            source = getattr(args, name)
            if source is None or not is_pipe(str(source)):
                return run(args)
            if getattr(args, "annotate", False):
                raise WorkbenchError("A pipe cannot hold annotations. Record it first.")
            with spooled(OpenRequest(str(source), overrides_from(args), args.start, args.duration)) as path:
                as_filed = {name: type(source)(path), "format": args.format or "cu8", "swap_iq": None}
                return run(argparse.Namespace(**vars(args) | as_filed))

        return run_on_a_file

    return decorate


def require_new(path: Path, overwrite: bool) -> None:
    if path.exists() and not overwrite:
        raise WorkbenchError(f"{path} exists. Choose another name, or give --overwrite.")
    if not path.parent.is_dir():
        raise WorkbenchError(f"Cannot write {path}: there is no such folder.")
