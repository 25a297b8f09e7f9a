"""Starts the window and feeds it, from this engine or from one elsewhere."""
