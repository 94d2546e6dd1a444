"""Private: operations on evenly sampled records."""
