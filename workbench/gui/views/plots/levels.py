"""Ranges that set themselves without flickering."""

import math


class SteadyRange:
    """Widens at once to fit the data, and narrows only when it has become much too wide."""

    def __init__(self, step: float, slack: float) -> None:
        self._step, self._slack = step, slack
        self.low = self.high = math.nan

    def fit(self, low: float, high: float) -> bool:
        """Return whether the range changed."""
        before = self.low, self.high
        if not low - self._slack <= self.low <= low:
            self.low = math.floor(low / self._step) * self._step
        if not high <= self.high <= high + self._slack:
            self.high = math.ceil(high / self._step) * self._step
        return before != (self.low, self.high)
