"""Threads that keep reading and processing off the GUI thread."""
