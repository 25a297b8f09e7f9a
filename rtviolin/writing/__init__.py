"""Playing written down as notation, and any piece as MusicXML, ABC, MIDI or tablature."""
