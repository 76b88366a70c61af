"""The recorder's defaults, apart from the job so that --help needs no SciPy."""

SIGNAL_FALSE_PER_HOUR = 0.01  # so that days of noise leave nothing
