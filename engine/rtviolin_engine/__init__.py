"""Samples in, events out. Internal: programs import `rtviolin`."""
