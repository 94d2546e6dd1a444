"""The analyst's tools: actions at the cursor, and calls of operations with arguments taken from the view."""
