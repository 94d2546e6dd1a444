"""Drawing of recorded and synthetic traces, with their samples reduced to pixels."""
