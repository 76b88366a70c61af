"""Annotations written out as examples for training."""
