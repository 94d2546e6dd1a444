"""The panels about all the open data, and not one event: the queue, the timeline and the day plot."""
