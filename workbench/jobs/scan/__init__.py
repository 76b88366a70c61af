"""Surveys: what to cover, running the sweeps, and their results."""
