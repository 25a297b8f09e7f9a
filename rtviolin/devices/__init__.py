"""Microphone, loudspeaker, MIDI port and OSC socket. PortAudio and RtMidi each run in a child process."""
