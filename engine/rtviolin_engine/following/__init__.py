"""Where in the score the player is."""
