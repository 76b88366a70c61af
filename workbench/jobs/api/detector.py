"""`Detector`."""

from dataclasses import replace

from workbench.jobs.api.inputs import Reference, calibration_of, settings_of, warn_in_python
from workbench.jobs.detect.blocks import BlockDetector
from workbench.jobs.tuning.cautions import band_cautions, blind_spot_caution, threshold_cautions
from workbench.sensing.tuning.plan import make_plan
from workbench.sensing.tuning.settings import Settings, require_finite


class Detector(BlockDetector):
    """Spectral Covariance Sensing, or a rival, on one unbroken stream fed in blocks of any size.

    Args:
        sample_rate: of the samples to be fed, in S/s.
        offset: the watched frequency, in hertz from the stream's centre.
        settings: the defaults if None.
        first_sample: the index that decisions give to the first sample fed.
        noise_ref: the receiver's own noise, at the same rate: a path, a Recording or an array.

    Example:
        >>> import numpy as np, workbench
        >>> noise = np.random.default_rng(0).normal(size=(400_000, 2)) @ [1, 1j]
        >>> tone = 0.05 * np.exp(2j * np.pi * 100e3 / 2.048e6 * np.arange(len(noise)))
        >>> detector = workbench.Detector(2.048e6, offset=100e3)
        >>> [each.detected for each in detector.feed(noise + tone) + detector.finish()]
        [True, True, True, True, True, True]
    """

    def __init__(
        self,
        sample_rate: float,
        offset: float,
        settings: Settings | None = None,
        *,
        first_sample: int = 0,
        noise_ref: Reference | None = None,
    ) -> None:
        plan = make_plan(settings_of(settings), sample_rate)
        require_finite("The offset", offset)
        if noise_ref is not None:
            learnt = calibration_of(noise_ref, sample_rate)
            learnt.require_rate(sample_rate)
            plan = replace(plan, reference=learnt.reference)
        super().__init__(plan, offset, first_sample)
        for caution in [
            *band_cautions(plan, offset),
            *threshold_cautions(self.pipeline),
            blind_spot_caution(self.pipeline),
        ]:
            if caution:
                warn_in_python(caution)
