"""The sound of the accompaniment, and how it is taken out of the microphone again."""
