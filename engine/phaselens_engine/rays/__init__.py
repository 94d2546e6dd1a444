"""Private: phase names, delay-time tables and the rays that reach a distance."""
