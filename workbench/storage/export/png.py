"""PNG without an imaging library."""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

_GREY, _INDEXED = 0, 3


def png_of(pixels: NDArray[np.uint8], palette: bytes | None = None, effort: int = 6) -> bytes:
    """Encode rows of grey levels, or of indices into a palette of RGB triples. `effort` is zlib's level."""
    height, width = pixels.shape
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", width, height, 8, _INDEXED if palette else _GREY, 0, 0, 0),
        **({b"PLTE": palette} if palette else {}),
        b"IDAT": zlib.compress(np.pad(pixels, [(0, 0), (1, 0)]).tobytes(), effort),  # a row begins with its filter
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        len(body).to_bytes(4) + kind + body + zlib.crc32(kind + body).to_bytes(4) for kind, body in chunks.items()
    )
