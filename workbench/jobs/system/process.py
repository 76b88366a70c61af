"""Sets the process up for many small array operations, and for a window that never waits."""

import ctypes
import platform
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from threadpoolctl import threadpool_limits

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8
_PR_SET_THP_DISABLE = 41


@contextmanager
def tuned_for_blocks() -> Iterator[None]:
    if platform.libc_ver()[0] == "glibc":
        # Left alone, glibc returns each freed megabyte to the system and faults it in again, which
        # doubles the cost of an FFT. One arena keeps the threads from each holding their own spare.
        libc = ctypes.CDLL(None)
        for option, value in (_M_MMAP_THRESHOLD, 32 << 20), (_M_TRIM_THRESHOLD, 96 << 20), (_M_ARENA_MAX, 1):
            libc.mallopt(option, value)
    with one_blas_thread():
        yield


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The matrix products are too small to gain from BLAS's threads, which spin while idle."""
    with threadpool_limits(1, user_api="blas"):
        yield


def refuse_huge_pages() -> None:
    """NumPy asks Linux for them. While it gathers them, every thread that touches new memory waits, even for 100 ms."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(*map(ctypes.c_ulong, (_PR_SET_THP_DISABLE, 1, 0, 0, 0)))
