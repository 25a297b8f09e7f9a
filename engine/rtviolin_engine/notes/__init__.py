"""Which notes sound, and when they begin and end."""
