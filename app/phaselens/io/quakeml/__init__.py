"""Events to and from QuakeML, by lxml. The text of an event travels with it, and is patched on writing."""
