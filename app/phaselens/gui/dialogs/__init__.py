"""The prompt and the form with which the window asks the analyst something."""
