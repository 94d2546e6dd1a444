"""The automatic picking of onsets."""
