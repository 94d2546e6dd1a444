"""The events that are open: their order, their reviews, and where the analyst left off.

It may use the rest of `review`, which knows nothing of it.
"""
