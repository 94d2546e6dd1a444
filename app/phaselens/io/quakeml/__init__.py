"""Reading and writing QuakeML with lxml. An event keeps its original XML text, which is patched on writing."""
