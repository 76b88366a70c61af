"""Widgets: they draw the models and pass gestures back to them."""
