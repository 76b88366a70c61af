"""Arguments in, a job run, text out."""
