"""Where one can transmit: the gaps in a scan, and frequencies in them."""
