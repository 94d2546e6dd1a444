"""What follows from comparing records with predicted waveforms: the source, faulty stations, and emergent onsets."""
