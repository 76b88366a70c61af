"""Whether a transmitter is on: the CUSUM of Page (Biometrika 41, 1954), and its mirror for switching off.

S ← max(0, S + ln a + (a − 1) ln p), and presence comes on when S > h.
"""

from dataclasses import dataclass, replace

from workbench.sensing.decision import Decision
from workbench.sensing.detect.cutter import WindowCutter
from workbench.sensing.detect.evidence import WEAK_SHAPE, evidence_for, log_ratio
from workbench.sensing.steps import Windows

_STRONG_SHAPE = 0.12  # any lower, and a fade would end an episode
_LOWEST_OFF_LIMIT = 6.0
_LEVEL_MEMORY = 20  # decisions


@dataclass(frozen=True, slots=True)
class Episode:
    """One spell of presence, to the nearest window. Its edges are where the evidence changed."""

    start: int
    stop: int  # so far, if it is ongoing
    statistic: float  # the highest T
    ongoing: bool


class Presence:
    """Follows one unbroken stretch. Give it every window, in order."""

    def __init__(self, cutter: WindowCutter) -> None:
        self._evidence, self._window_samples = evidence_for(cutter.pipeline), cutter.plan.window_samples
        self._episode: Episode | None = None
        self._ended: list[Episode] = []
        self._sum = 0.0  # the evidence for a change, either way
        self._undecided: list[tuple[int, float, float]] = []  # start, surprise and T of each window in that sum
        self._level = 0.0  # the episode's recent mean surprise

    def decide(self, cutter: WindowCutter, windows: Windows, first_number: int) -> list[Decision]:
        """Return these windows' decisions, each with whether a signal is present once it is counted."""
        start, hop, stride = cutter.start_of(first_number), cutter.plan.hop_samples, self._evidence.stride
        surprises, present = self._evidence.surprise_of(windows.statistic).tolist(), []
        for index, statistic in enumerate(windows.statistic.tolist()):
            if (first_number + index) % stride == 0:
                self._count(start + index * hop, surprises[index], statistic)
            present.append(self._episode is not None)
        return cutter.decisions_on(windows, first_number, present)

    def take_episodes(self) -> list[Episode]:
        """Return those that have ended since the last call, and then any that is ongoing."""
        ended, self._ended = self._ended, []
        return [*ended, self._episode] if self._episode else ended

    def finish(self) -> None:
        if self._episode:
            self._ended.append(replace(self._episode, ongoing=False))
        self._episode, self._sum, self._undecided = None, 0.0, []

    def _count(self, start: int, surprise: float, statistic: float) -> None:
        self._undecided.append((start, surprise, statistic))
        if self._episode is None:
            self._sum += log_ratio(surprise, WEAK_SHAPE)
            if self._sum > self._evidence.limit:
                self._switch_on()
            elif self._sum <= 0:
                self._sum, self._undecided = 0.0, []
        else:
            # A strong signal's absence is plain sooner than a weak one's.
            self._sum -= log_ratio(surprise, _shape_for(self._level))
            if self._sum > max(self._evidence.limit, _LOWEST_OFF_LIMIT):
                self.finish()
            elif self._sum <= 0:
                self._extend(self._episode)

    def _switch_on(self) -> None:
        """Noise may have raised the sum before the signal came, so find the likeliest start at any strength."""
        best, first, total = 0.0, 0, 0.0
        for count, (_, surprise, _) in enumerate(reversed(self._undecided), start=1):
            total += surprise
            score = count * log_ratio(total / count, _shape_for(total / count))
            if score > best:
                best, first, self._level = score, len(self._undecided) - count, total / count
        del self._undecided[:first]
        start = self._undecided[0][0]
        self._extend(Episode(start, start, 0.0, ongoing=True))

    def _extend(self, episode: Episode) -> None:
        highest = episode.statistic
        for _, surprise, statistic in self._undecided:
            self._level += (surprise - self._level) / _LEVEL_MEMORY
            highest = max(highest, statistic)  # NaN never wins
        self._episode = Episode(episode.start, self._undecided[-1][0] + self._window_samples, highest, ongoing=True)
        self._sum, self._undecided = 0.0, []


def _shape_for(mean_surprise: float) -> float:
    """The likeliest a is 1 / mean; this leans a little to a weaker signal."""
    return min(WEAK_SHAPE, max(_STRONG_SHAPE, 1.5 / mean_surprise))
