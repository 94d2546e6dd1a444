"""The queue of events, with a summary of the review of each."""
