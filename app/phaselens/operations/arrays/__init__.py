"""Array processing: the slowness and direction of a wave, its relative times, and picks from their stack."""
