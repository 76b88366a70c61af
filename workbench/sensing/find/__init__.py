"""Searching a whole recording. Start with `segment`."""
