"""What is under review, with no Qt: one event's view and edits, and in `queue` all the events that are open."""
