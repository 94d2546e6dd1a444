"""Ways to ask the analyst something. They may use `views.common`, and know no action."""
