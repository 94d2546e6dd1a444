"""Private: Earth models, their files and their geometry."""
