import threading
import time

import pytest

from tests.cancelling import CancelsAt
from tests.helpers import eventually
from workbench.jobs.base.parallel import in_order_with_progress
from workbench.progress import Cancelled


def test_items_add_their_progress_up_on_the_calling_thread():
    calls = []

    def work(item, checkpoint):
        checkpoint(1, 2)
        time.sleep(0.02 * (item % 2))
        return item or None

    def note(done, total):
        calls.append((done / total, threading.current_thread()))

    assert list(in_order_with_progress(work, range(7), 2, note)) == [None, 1, 2, 3, 4, 5, 6]
    shares, threads = zip(*calls, strict=True)
    assert (list(shares), shares[-1], set(threads)) == (sorted(shares), 1, {threading.current_thread()})


def test_cancelling_ends_the_items_that_have_begun_and_begins_no_others():
    begun, ended = [], []

    def endless(item, checkpoint):
        begun.append(item)
        try:
            while True:
                checkpoint(1, 4)
                time.sleep(0.002)
        finally:
            ended.append(item)

    with pytest.raises(Cancelled):
        list(in_order_with_progress(endless, range(10), 2, CancelsAt(3)))
    eventually(lambda: sorted(ended) == sorted(begun) == [0, 1])
