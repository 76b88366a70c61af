"""Joins the pieces that are one transmission."""
