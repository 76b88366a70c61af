"""A folder of recordings, listed."""
