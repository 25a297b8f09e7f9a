"""A live run: an audio loop that only listens, and a controller whose features do everything else."""
