"""Panels about all that is open, not one event: the queue, the timeline and the day plot."""
