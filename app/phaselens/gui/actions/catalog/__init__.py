"""The actions of the catalogue view."""
