"""Boxes every transmission in a recording. Start with `search`."""
