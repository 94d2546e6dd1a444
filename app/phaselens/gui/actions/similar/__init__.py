"""Actions on the events that are like the open one."""
