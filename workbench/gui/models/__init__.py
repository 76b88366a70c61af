"""The state of the window, with signals and without widgets."""
