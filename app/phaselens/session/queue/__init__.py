"""The events that are open: their order, their reviews, and where the analyst left off."""
