"""The earlier home of these names."""

from rtviolin_engine.played import NoteCollector, PlayedNote

__all__ = ["NoteCollector", "PlayedNote"]
