"""Sets the process up for many small array operations."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from threadpoolctl import threadpool_limits


@contextmanager
def tuned_for_blocks() -> Iterator[None]:
    # glibc gives each freed block of a megabyte back to the system, and faults it in again for the
    # next one, until it has seen a larger block freed. That would double the cost of an FFT.
    np.empty(16 << 20, np.uint8)
    # The matrix products are too small to gain from BLAS's threads, which spin while idle.
    with threadpool_limits(1, user_api="blas"):
        yield
