"""How an assumed finger is told from a heard one, in MusicXML and on its way through the engraver."""

ASSUMED_COLOUR = "#808080"
ASSUMED_SIGN = "\u2060"  # unseen, before the figure: the engraver keeps a finger's text, but not its colour
