"""Test signals: ATSC, wireless microphones and noise."""
