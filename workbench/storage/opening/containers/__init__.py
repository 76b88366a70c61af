"""The structures that readers take apart: archives, chunks and dictionaries."""
