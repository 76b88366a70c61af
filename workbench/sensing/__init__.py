"""Arrays in, numbers out: the seven steps of Spectral Covariance Sensing."""
