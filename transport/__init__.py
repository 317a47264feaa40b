"""The outside: MIDI ports, clocks and OSC. Knows nothing of scores or models."""
