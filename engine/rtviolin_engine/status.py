"""How the live path is doing, as opposed to what it hears."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Status:
    time: float = 0.0
    level_db: float = -120.0  # the input's peak since the last status
    clipping: bool = False
    delay_ms: float = 0.0  # from the start of recent notes to their note-ons, input latency included
    overruns: int = 0
    midi_port: str = ""
    warning: str = ""
    a4_hz: float = 440.0
    ignored_messages: int = 0  # of OSC control
    restarts: int = 0  # how often the marks were cleared, so that a remote display clears its own
