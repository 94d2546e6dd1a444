"""Cross-correlation of similar events: differential times, families, and the events most like one."""
