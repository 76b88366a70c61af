"""Other programs' sweep tables, which have levels and nothing else."""
