"""SigMF's 28 datatypes, and the one conversion from stored values to floats."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.errors import MissingDetailError
from workbench.sensing.dsp.filters import Samples

_CACHED_VALUES = 1 << 17  # so few stay in the processor's cache from one pass to the next
_WIDE = ("f32", "f64", "i32", "i16", "u32", "u16")
DATATYPES = tuple(
    kind + component
    for kind in "cr"
    for component in (*(f"{wide}_{order}" for wide in _WIDE for order in ("le", "be")), "i8", "u8")
)
#: Other programs' names for datatypes, which are also their files' extensions.
SHORT_NAMES = {
    name: datatype
    for datatype, names in {
        "cu8": "cu8 uc8 complex16u",  # URH's "complex" names count the bits of both components
        "ci8": "cs8 sc8 c8 complex16s",
        "cu16_le": "cu16 complex32u",
        "ci16_le": "cs16 sc16 c16 complex32s",
        "ci32_le": "cs32 sc32 c32",
        "cf32_le": "cf32 fc32 cfile complex",
        "cf64_le": "cf64 fc64",
        "ru8": "u8",
        "ri8": "s8",
        "ri16_le": "s16",
        "rf32_le": "f32",
        "rf64_le": "f64",
    }.items()
    for name in names.split()
}


@dataclass(frozen=True)
class SampleFormat:
    name: str
    is_complex: bool
    component: np.dtype[Any]

    @property
    def sample_bytes(self) -> int:
        return self.component.itemsize * (2 if self.is_complex else 1)

    @property
    def _full_scale(self) -> float:
        return 1.0 if self.component.kind == "f" else 2.0 ** (8 * self.component.itemsize - 1)

    @property
    def _zero(self) -> float:
        # Midway between the rails. A dongle's true zero is near 127.4, so 128 would add a DC line.
        return self._full_scale - 0.5 if self.component.kind == "u" else 0.0

    @property
    def rail(self) -> float | None:
        """The highest decoded value, or None for floats."""
        if self.component.kind == "f":
            return None
        return (np.iinfo(self.component).max - self._zero) / self._full_scale

    def decode(self, stored: NDArray[np.uint8]) -> Samples:
        """Return the samples, with integers scaled to ±1. Native floats come back as a view."""
        # 32-bit values keep all their bits: unsigned ones may be a small signal on a large zero.
        wide = self.component.itemsize == 8 or (self.component.itemsize == 4 and self.component.kind != "f")
        components, kind = stored.view(self.component), np.float64 if wide else np.float32
        values = components.astype(kind, copy=False) if self.component.kind == "f" else self._scaled(components, kind)
        return values.view(np.complex128 if wide else np.complex64) if self.is_complex else values

    def _scaled(self, integers: NDArray[Any], kind: type[np.floating]) -> Samples:
        values, zero, scale = np.empty(integers.shape, kind), self._zero, 1 / self._full_scale
        for first in range(0, len(values), _CACHED_VALUES):
            piece = values[first : first + _CACHED_VALUES]
            piece[:] = integers[first : first + _CACHED_VALUES]
            if zero:
                piece -= zero
            piece *= scale
        return values

    @property
    def silence(self) -> NDArray[np.uint8]:
        """One sample of it, as stored."""
        return self.encode(np.zeros(1, np.complex64 if self.is_complex else np.float32))

    def swapped(self, stored: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """Exchange I and Q."""
        pairs = stored.view(f"u{self.component.itemsize}").reshape(-1, 2)
        return np.ascontiguousarray(pairs[:, ::-1]).ravel().view(np.uint8)

    def encode(self, samples: Samples) -> NDArray[np.uint8]:
        """Return the stored bytes of `samples`, rounding and clipping to an integer format."""
        values = np.ascontiguousarray(samples).view(samples.real.dtype)
        if self.component.kind != "f":
            limits = np.iinfo(self.component)
            exact = values.astype(np.float64) if self.component.itemsize == 4 else values
            values = np.clip(np.rint(exact * self._full_scale + self._zero), limits.min, limits.max)
        return values.astype(self.component).view(np.uint8)


def sample_format(name: str) -> SampleFormat:
    plain = re.sub(r"(?<=[iu]8)_[lb]e$", "", name.strip().lower())  # a byte has no order
    if f"{plain}_le" in DATATYPES:
        raise MissingDetailError(
            f"The datatype {name!r} has no byte order. Give --format {plain}_le (usual) or {plain}_be.", "datatype"
        )
    if plain not in DATATYPES:
        raise MissingDetailError(
            f"{name[:40]!r} is not a SigMF datatype. Those are c or r, then f32, f64, i32, i16, u32 or u16 "
            "with _le or _be, or i8 or u8: cu8, ci16_le and cf32_le, for example. Give one with --format.",
            "datatype",
        )
    component, _, order = plain[1:].partition("_")
    code = f"{'>' if order == 'be' else '<'}{component[0]}{int(component[1:]) // 8}"
    return SampleFormat(plain, plain[0] == "c", np.dtype(code))


def datatype_of(component: np.dtype[Any], is_complex: bool) -> str:
    """Return the name that SigMF would give it, which is among DATATYPES only if SigMF has it."""
    order = "" if component.itemsize == 1 else "_be" if component.str.startswith(">") else "_le"
    return f"{'c' if is_complex else 'r'}{component.kind}{8 * component.itemsize}{order}"


def datatype_meant_by(name: str) -> str:
    """Return the SigMF datatype for what a user typed, which may be a short name such as cs16."""
    return sample_format(SHORT_NAMES.get(name.strip().lower().removeprefix("."), name)).name
