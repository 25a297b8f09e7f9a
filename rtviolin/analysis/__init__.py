"""The engine on recordings, one or many."""
