"""The readers of event files: QuakeML, bulletins, and the phase files of location programs."""
