"""The panels of similar events: their list, and their records as aligned rows."""
