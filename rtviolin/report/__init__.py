"""The review after practice: one HTML page that needs no other file."""
