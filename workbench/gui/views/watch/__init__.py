"""The Watch page, which brings the features together: its plots, side bar, presentation and tour."""
