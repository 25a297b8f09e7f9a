"""What crosses a thread or a pipe in a live run. Each message is a frozen dataclass, and nothing in it can change.

This is the only part of the application that the window may import.
"""
