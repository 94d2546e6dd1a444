"""The steps of a review that combine other operations: finishing one event, and working on many."""
