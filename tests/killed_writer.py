"""A process that edits a review until it is killed."""

from reviewing import pick
from samples import open_review


def write_until_killed(folder, first, pipe):
    review = open_review(folder)
    for number in range(first, first + 10**6):
        pick(review, "NEAR", f"x{number % 20}", number)
        assert review.store.is_on_disk
        pipe.send(number)
        if number % 7 == 0:
            review.store.save()
