"""Private: draws the state, and turns keys and clicks into actions. No science."""
