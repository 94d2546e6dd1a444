"""The drawings of a catalogue, for the window and for print."""
