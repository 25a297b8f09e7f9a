"""How a note sounds: its partials, its string and its technique."""
