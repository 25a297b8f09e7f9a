"""Plays the score's other parts, with the violin or at a steady tempo. Start at accompanist.py."""
