"""The filters behind steps 1 and 2 of the paper's Section II, and the dwells that they give."""
