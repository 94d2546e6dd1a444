"""The events that are like the open one: their list, their records as aligned rows, and the picks carried over."""
