"""Which string, position and finger."""
