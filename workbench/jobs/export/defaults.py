"""What a decoder wants of an extract, apart from the job so that --help needs no SciPy."""

DECODER_MARGIN_S = 0.02  # of noise at each end, from which it sets its threshold
DECODER_RATE = 100e3  # at least, so that a short pulse has many samples
