"""The three layouts. Each takes one recording's examples at a time, and says in the manifest where they went."""

import json
import shutil
import zipfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from workbench.jobs.dataset.choices import Choices
from workbench.jobs.dataset.labelled import CaptureBoxes, LabelledBox
from workbench.jobs.dataset.snippets import Snippet, snippets_of
from workbench.jobs.dataset.split import SPLITS
from workbench.jobs.dataset.tiles import RANGE_DB, Tile, tiles_of
from workbench.progress import Checkpoint
from workbench.storage.export.png import png_of

Entry = dict[str, Any]  # one example in the manifest
_PNG_EFFORT = 1  # noise hardly compresses, however long it is tried


class Writer(Protocol):
    cut: Callable[[list[CaptureBoxes], Choices, Checkpoint], Iterator[Any]]

    def add(self, example: Any, split: str) -> Entry: ...

    def finish(self, entries: Sequence[Entry], classes: Sequence[str]) -> None:
        """Write what needs all of the examples."""


def writer_for(folder: Path, choices: Choices) -> Writer:
    if choices.kind == "npz":
        return _Npz(folder, choices.length)
    return (_Yolo if choices.kind == "yolo" else _Coco)(folder, choices.size)


def _origin(part: CaptureBoxes, samples: range, offsets_hz: tuple[float, float]) -> Entry:
    return {
        "input_channel": part.channel,
        "sample_start": samples.start,
        "sample_count": len(samples),
        "time_s": part.timeline.time_of(samples.start),
        "sample_rate": part.timeline.sample_rate,
        "center_hz": part.segment.center_hz,
        "lower_offset_hz": offsets_hz[0],
        "upper_offset_hz": offsets_hz[1],
    }


def _annotation(box: LabelledBox) -> Entry:
    return {"annotation": box.number, "label": box.label, "made_by": box.made_by, "accepted": box.accepted}


class _TileWriter:
    def __init__(self, folder: Path, size: int) -> None:
        self.cut: Callable[[list[CaptureBoxes], Choices, Checkpoint], Iterator[Any]] = tiles_of
        self._folder, self._size, self._count = folder, int(size), 0
        self._make_folders("images")

    def add(self, example: Tile, split: str) -> Entry:
        self._count += 1
        name = f"images/{split}/{self._count:06}.png"
        (self._folder / name).write_bytes(png_of(example.pixels, effort=_PNG_EFFORT))
        shading = {"black_dbfs": example.black_dbfs, "white_dbfs": round(example.black_dbfs + RANGE_DB, 1)}
        boxes = [_annotation(box.source) | {"bbox": list(box[1:])} for box in example.boxes]
        origin = _origin(example.part, example.samples, example.offsets_hz)
        return {"file": name, **origin, "row_samples": example.row_samples, **shading, "boxes": boxes}

    def _make_folders(self, name: str) -> None:
        for split in SPLITS:
            (self._folder / name / split).mkdir(parents=True)


class _Yolo(_TileWriter):
    """As Ultralytics reads it: a line for each box, with its class, middle and size as shares of the tile."""

    def finish(self, entries: Sequence[Entry], classes: Sequence[str]) -> None:
        self._make_folders("labels")
        numbers = {label: number for number, label in enumerate(classes)}
        for entry in entries:
            lines = [self._line(numbers[box["label"]], *box["bbox"]) for box in entry["boxes"]]
            path = self._folder / "labels" / entry["split"] / f"{Path(entry['file']).stem}.txt"
            path.write_bytes("".join(lines).encode())
        lines = [f"{split}: images/{split}\n" for split in SPLITS] + [f"nc: {len(classes)}\n", "names:\n"]
        lines += [f"  {number}: {_yaml_text(label)}\n" for label, number in numbers.items()]
        (self._folder / "data.yaml").write_bytes("".join(lines).encode())

    def _line(self, number: int, left: float, top: float, width: float, height: float) -> str:
        shares = (pixels / self._size for pixels in (left + width / 2, top + height / 2, width, height))
        return f"{number} {' '.join(np.format_float_positional(share, trim='0') for share in shares)}\n"


def _yaml_text(text: str) -> str:
    """Quote it, in ASCII. JSON's way would split a character past U+FFFF in two, which YAML does not join."""
    plain = (each if " " <= each <= "~" and each not in '"\\' else f"\\U{ord(each):08X}" for each in text)
    return f'"{"".join(plain)}"'


class _Coco(_TileWriter):
    def finish(self, entries: Sequence[Entry], classes: Sequence[str]) -> None:
        (self._folder / "annotations").mkdir()
        numbers = {label: number for number, label in enumerate(classes, start=1)}
        categories = [{"id": number, "name": label, "supercategory": "signal"} for label, number in numbers.items()]
        images: dict[str, list[Entry]] = {split: [] for split in SPLITS}
        boxes: dict[str, list[Entry]] = {split: [] for split in SPLITS}
        for image, entry in enumerate(entries, start=1):
            sides = {"width": self._size, "height": self._size}
            images[entry["split"]].append({"id": image, "file_name": Path(entry["file"]).name, **sides})
            for box in entry["boxes"]:
                left, top, width, height = box["bbox"]
                right, bottom = left + width, top + height
                boxes[entry["split"]].append(
                    {
                        "id": 1 + sum(map(len, boxes.values())),
                        "image_id": image,
                        "category_id": numbers[box["label"]],
                        "bbox": box["bbox"],
                        "area": width * height,
                        "segmentation": [[left, top, right, top, right, bottom, left, bottom]],
                        "iscrowd": 0,
                    }
                )
        for split in SPLITS:
            document: Entry = {"info": {"description": "Spectrogram tiles from scs-workbench"}, "licenses": []}
            document |= {"categories": categories, "images": images[split], "annotations": boxes[split]}
            (self._folder / "annotations" / f"instances_{split}.json").write_bytes(json.dumps(document).encode())


class _Npz:
    """The samples wait in a file, so that a data set may be larger than the memory."""

    def __init__(self, folder: Path, length: int) -> None:
        self.cut: Callable[[list[CaptureBoxes], Choices, Checkpoint], Iterator[Any]] = snippets_of
        self._folder, self._length, self._counts = folder, int(length), dict.fromkeys(SPLITS, 0)
        for split in SPLITS:
            self._spool(split).touch()

    def add(self, example: Snippet, split: str) -> Entry:
        with self._spool(split).open("ab") as file:
            file.write(example.iq.astype("<c8", copy=False).tobytes())
        self._counts[split] += 1
        place = {"file": f"{split}.npz", "index": self._counts[split] - 1}
        origin = _origin(example.part, example.samples, example.offsets_hz)
        return place | origin | {"iq_rate": example.rate, "filled": example.filled} | _annotation(example.source)

    def finish(self, entries: Sequence[Entry], classes: Sequence[str]) -> None:
        for split in SPLITS:
            own = [entry for entry in entries if entry["split"] == split]
            with zipfile.ZipFile(self._folder / f"{split}.npz", "w") as archive:
                with _member(archive, "iq") as member, self._spool(split).open("rb") as spool:
                    header = {"descr": "<c8", "fortran_order": False, "shape": (len(own), self._length)}
                    np.lib.format.write_array_header_1_0(member, header)
                    shutil.copyfileobj(spool, member)
                for name, values in _columns(own, classes).items():
                    with _member(archive, name) as member:
                        np.lib.format.write_array(member, values, allow_pickle=False)
            self._spool(split).unlink()

    def _spool(self, split: str) -> Path:
        return self._folder / f"{split}.iq"


def _member(archive: zipfile.ZipFile, name: str) -> Any:
    """It bears no date, so that the same export gives the same bytes."""
    return archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True)


def _columns(entries: Sequence[Entry], classes: Sequence[str]) -> dict[str, Any]:
    def column(key: str, kind: type) -> Any:
        return np.array([entry[key] for entry in entries], kind)

    numbers = {label: number for number, label in enumerate(classes)}
    lower, upper = column("lower_offset_hz", float), column("upper_offset_hz", float)
    return {
        "labels": column("label", str),
        "class_ids": np.array([numbers[entry["label"]] for entry in entries], np.int64),
        "classes": np.array(classes, str),
        "sample_rate": column("iq_rate", float),
        "frequency_hz": column("center_hz", float) + (lower + upper) / 2,  # NaN where the centre is unknown
        "bandwidth_hz": upper - lower,
        "filled": column("filled", np.int64),
        "recording": column("recording", np.int64),
    }
