"""What a user can choose about how the spectrum and the waterfall are drawn."""

from dataclasses import dataclass, replace

from workbench.sensing.spectral.stft import WINDOWS
from workbench.storage.preferences import Preferences

COLOUR_MAPS = ("viridis", "inferno", "magma", "cividis", "turbo", "grey")
REMEMBERED = "colour_map", "window", "grid", "time_across", "spectrum", "peak_hold"  # the rest suit only one source


@dataclass(frozen=True)
class PictureStyle:
    """None means automatic."""

    fft_size: int | None = None
    window: str = "Hann"
    colour_map: str = COLOUR_MAPS[0]
    low_db: float | None = None
    high_db: float | None = None
    average_s: float = 0.0  # of the spectrum; with 0 it is that of one decision
    peak_hold: bool = False
    grid: bool = False
    time_across: bool = False
    spectrum: bool = False  # is shown

    def levels(self, low: float, high: float) -> tuple[float, float]:
        """Return the automatic levels, less whichever the user has set."""
        if self.low_db is not None:
            return self.low_db, max(high, self.low_db + 1) if self.high_db is None else self.high_db
        return (low, high) if self.high_db is None else (min(low, self.high_db - 1), self.high_db)


def remembered_look(preferences: Preferences) -> PictureStyle:
    look = PictureStyle(**{name: preferences.get(name, getattr(PictureStyle(), name)) for name in REMEMBERED})
    look = look if look.window in WINDOWS else replace(look, window=PictureStyle.window)
    return look if look.colour_map in COLOUR_MAPS else replace(look, colour_map=COLOUR_MAPS[0])
