"""Picks rectangles of signal out of the spectrogram."""
