"""The spectrogram that is searched, and the noise under it."""
