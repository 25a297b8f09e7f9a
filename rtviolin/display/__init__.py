"""The window's process, and the pipe to it."""
