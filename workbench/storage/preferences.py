"""What the window remembers between runs: a versioned JSON file."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from workbench.errors import RecordingError, os_reason
from workbench.sensing.tuning.settings import Settings
from workbench.storage.disk.atomic import write_atomically
from workbench.storage.metadata import json_text
from workbench.storage.metadata.extension import settings_in

VERSION = 1
MAX_RECENT = 10
Value = TypeVar("Value")


class Preferences:
    """Keys that this release does not know are kept. With no path, nothing is read or written."""

    def __init__(self, path: Path | None = None) -> None:
        self._path = path
        self._values: dict[str, Any] = {"version": VERSION}
        self._saved = b""
        self.problem: str | None = None
        if path is None or not os.path.exists(path):  # noqa: PTH110 (it never raises)
            return
        try:
            self._values |= json_text.parse_object(json_text.read_limited(path), path.name, [])
        except RecordingError as error:
            self.problem = f"Started with default settings. {error}"
            with suppress(OSError):
                path.replace(path.with_suffix(".damaged"))

    def get(self, key: str, default: Value) -> Value:
        """Return the stored value if it is of the default's type."""
        value = self._values.get(key)
        return value if isinstance(value, type(default)) else default

    def set(self, key: str, value: object) -> None:
        self._values[key] = value

    @property
    def settings(self) -> Settings:
        return settings_in(self._values.get("detector"), Settings())

    def remember_settings(self, **changes: Any) -> None:
        self.set("detector", self.get("detector", {}) | vars(self.settings) | changes)

    @property
    def recent(self) -> list[str]:
        stored: list[Any] = self.get("recent", [])
        return [path for path in stored if isinstance(path, str)][:MAX_RECENT]

    def remember_recent(self, path: str) -> None:
        self.set("recent", [path, *(other for other in self.recent if other != path)][:MAX_RECENT])

    def save(self) -> None:
        contents = json.dumps(self._values, indent=2).encode()
        if self._path is None or contents == self._saved:
            return
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise RecordingError(f"Cannot keep settings in {self._path.parent}: {os_reason(error)}.") from error
        write_atomically(self._path, contents)
        self._saved = contents
