"""The state of a review session, without Qt: one event's view and edits, and in `queue` all the open events."""
