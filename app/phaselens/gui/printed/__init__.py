"""Figures and bulletins, which are the window's scenes painted into a file."""
