"""The folder that is being worked through."""
