"""Reads the dictionaries of GNU Radio's serialised polymorphic types."""

import io
import struct
from typing import Any

_TRUE, _FALSE, _SYMBOL, _NIL, _PAIR, _VECTOR, _DICT, _UNIFORM_VECTOR, _TUPLE = 0, 1, 2, 6, 7, 8, 9, 10, 12
_NUMBERS = {3: ">i", 4: ">d", 5: ">dd", 11: ">Q", 13: ">q"}  # 5 is complex
_UNIFORM_ITEM_BYTES = (1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16)
_DEEPEST = 50


def read_dictionary(file: io.BytesIO) -> dict[str, Any]:
    """Raises ValueError if that is not what comes next."""
    try:
        entries = _value(file, 0)
    except (struct.error, IndexError) as error:
        raise ValueError("it is cut short") from error
    if not isinstance(entries, list):
        raise ValueError("it is not a dictionary")
    pairs = (entry for entry in entries if isinstance(entry, list) and entry and isinstance(entry[0], str))
    return {pair[0]: pair[1] if len(pair) == 2 else None for pair in pairs}


def _value(file: io.BytesIO, depth: int, tag: int | None = None) -> Any:
    """A chain of pairs becomes a list, and so does a dictionary, which is a chain of (key, value) pairs."""
    if depth > _DEEPEST:
        raise ValueError("it is nested too deep")
    tag = file.read(1)[0] if tag is None else tag
    if tag in (_PAIR, _DICT, _NIL):
        items = []
        while tag in (_PAIR, _DICT):
            items.append(_value(file, depth + 1))
            tag = file.read(1)[0]
        return items if tag == _NIL else [*items, _value(file, depth + 1, tag)]
    if tag in (_TRUE, _FALSE):
        return tag == _TRUE
    if tag in _NUMBERS:
        return _unpack(file, _NUMBERS[tag])
    if tag == _SYMBOL:
        return file.read(_unpack(file, ">H")).decode(errors="replace")
    if tag in (_TUPLE, _VECTOR):
        return tuple(_value(file, depth + 1) for _ in range(_unpack(file, ">I")))
    if tag == _UNIFORM_VECTOR:
        item_bytes, count = _UNIFORM_ITEM_BYTES[file.read(1)[0] & 0x7F], _unpack(file, ">I")
        file.seek(file.read(1)[0] + count * item_bytes, io.SEEK_CUR)  # its padding and values, which we never need
        return None
    raise ValueError(f"it holds an unknown type, {tag}")


def _unpack(file: io.BytesIO, form: str) -> Any:
    return struct.unpack(form, file.read(struct.calcsize(form)))[0]
