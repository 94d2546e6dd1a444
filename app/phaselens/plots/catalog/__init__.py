"""The figures of a catalogue as plain data: its symbols, its depth section, and the ticks of its axes."""
