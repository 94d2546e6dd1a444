"""The catalogue view: a table of the queue's events beside four figures, all linked."""
