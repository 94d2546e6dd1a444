"""Processing of recorded samples into ground motion: quality masks, rotation, responses and filters."""
