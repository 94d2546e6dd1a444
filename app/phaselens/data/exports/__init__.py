"""Writing reviews for other programs."""
