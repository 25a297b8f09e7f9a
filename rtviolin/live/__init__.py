"""The live path: audio input, ring buffer, worker and watchdog."""
