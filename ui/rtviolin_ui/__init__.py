"""Events in, pictures out. Internal: programs import `rtviolin`."""
