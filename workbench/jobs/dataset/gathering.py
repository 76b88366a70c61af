"""Opens every recording that was named, and notes which of them have boxes to give."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from workbench.jobs.dataset.choices import Choices
from workbench.jobs.dataset.kinship import Traits, traits_of
from workbench.jobs.dataset.labelled import labelled_in
from workbench.jobs.opening.many_files import FileOutcome, files_in
from workbench.progress import Checkpoint, part_of
from workbench.storage.opening.open_path import open_with
from workbench.storage.opening.overrides import Overrides
from workbench.storage.recording import Recording


@dataclass(frozen=True)
class Contributor:
    """It is opened again when its turn comes, since a thousand unpacked archives would be a thousand open files."""

    open: Callable[[], Recording]
    facts: dict[str, object]  # for the manifest
    labels: frozenset[str]
    traits: Traits


class Gathering:
    def __init__(self, choices: Choices, overrides: Overrides, warn: Callable[[str], None]) -> None:
        self._choices, self._overrides, self._warn = choices, overrides, warn
        self._seen: set[object] = set()
        self.contributors: list[Contributor] = []
        self.failures: list[dict[str, str]] = []
        self.without_boxes = 0
        self.other_labels: set[str] = set()

    def gather(self, sources: Sequence[Path | Recording], checkpoint: Checkpoint) -> None:
        files: list[Path | Recording] = []
        for source in sources:
            paths, errors = files_in([str(source)]) if isinstance(source, Path) else ([], [])
            files += map(Path, paths) if isinstance(source, Path) else [source]
            for error in errors:
                self._skip(source, str(error))
        for done, file in enumerate(files):
            checkpoint(done, len(files))
            if isinstance(file, Path):
                self._add_file(file, part_of(checkpoint, done / len(files), done / len(files)))
            else:
                with self.surviving(file.path):
                    self._add(file, partial(replace, file))
        self.contributors.sort(key=lambda each: (str(each.facts["path"]), str(each.facts["member"])))

    @contextmanager
    def surviving(self, path: object) -> Iterator[None]:
        """A bad file does not stop the rest."""
        with (outcome := FileOutcome(str(path))).noting_failure():
            yield
        if outcome.error:
            self._skip(path, outcome.error)

    def _skip(self, path: object, error: str) -> None:
        self.failures.append({"path": Path(str(path)).as_posix(), "error": error})
        self._warn(f"Skipped {path}. {error}")

    def _add_file(self, path: Path, checkpoint: Checkpoint) -> None:
        members: Sequence[str] = ()
        with self.surviving(path):
            recording = open_with(path, self._overrides, checkpoint)
            members = recording.members[1:] if self._overrides.member is None else ()
            self._add(recording, partial(open_with, path, self._overrides))
        for member in members:
            with self.surviving(path):
                opener = partial(open_with, path, replace(self._overrides, member=member))
                self._add(opener(), opener)

    def _add(self, recording: Recording, opener: Callable[[], Recording]) -> None:
        file = recording.metadata.path if recording.metadata else recording.path
        identity = file.resolve(), 0 if recording.metadata else recording.member
        if identity in self._seen:
            return
        self._seen.add(identity)
        if not recording.annotation_count:
            self.without_boxes += 1
            return
        labelled = labelled_in(recording, self._choices)
        self.other_labels |= labelled.other_labels
        if labelled.unusable:
            self._warn(
                f"{recording.path}: {labelled.unusable:,} annotation(s) cannot be read, "
                "or lie outside the samples or the span, and were left out."
            )
        if not labelled.labels:
            self.without_boxes += 1
            return
        for note in recording.notes:
            if "choose with --recording" not in note:  # every one is taken
                self._warn(f"{recording.path}: {note}")
        facts: dict[str, object] = {"path": recording.path.as_posix()}
        facts["member"] = recording.members[recording.member] if recording.members else None
        facts |= {key: recording.global_text(f"core:{key}") or None for key in ("author", "license")}
        self.contributors.append(Contributor(opener, facts, labelled.labels, traits_of(recording)))
