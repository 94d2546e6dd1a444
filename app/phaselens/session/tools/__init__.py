"""The analyst's tools: what acts at the cursor, and the calls of operations with what the view contributes."""
