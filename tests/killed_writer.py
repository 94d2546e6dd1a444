"""A process that edits a review until it is killed."""

from phaselens.review import navigation, picking
from samples import T0, open_review


def pick(review, station, phase, ms):
    navigation.select_station(review, f"XX.{station}")
    review.look(cursor_ns=T0.ns + ms * 10**6)
    picking.pick_phase(review, phase)


def write_until_killed(folder, first, pipe):
    review = open_review(folder)
    for number in range(first, first + 10**6):
        pick(review, "NEAR", f"x{number % 20}", number)
        assert review.store.safe
        pipe.send(number)
        if number % 7 == 0:
            review.store.save()
