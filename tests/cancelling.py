"""A checkpoint for tests of a job that is cancelled."""

from workbench.progress import Cancelled


class CancelsAt:
    """Notes each share of the work, and cancels the job at one of its calls."""

    def __init__(self, call):
        self.shares, self._call = [], call

    def __call__(self, done, total):
        self.shares.append(done / total)
        if len(self.shares) == self._call:
            raise Cancelled
