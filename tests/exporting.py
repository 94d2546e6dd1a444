"""Exporting what is under review, as the window does."""

from phaselens.operations.writing import write


def export_reviews(reviews, path, form):
    """Write the events of reviews from one folder, and return the sentences on what the file lost."""
    first = reviews[0]
    inputs = {"stations": first.metadata, "waveforms": first.record_index, "model": first.chosen_model}
    return list(write([review.event for review in reviews], path, format=form, settings=first.settings, **inputs))
