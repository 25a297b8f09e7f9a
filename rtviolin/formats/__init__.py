"""Files in and out: scores, audio, configs and profiles."""
