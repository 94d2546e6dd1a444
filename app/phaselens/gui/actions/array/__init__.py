"""The actions of the array view, and the keys that stand for them while it is open."""
