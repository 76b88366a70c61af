"""The list of a folder's recordings."""
