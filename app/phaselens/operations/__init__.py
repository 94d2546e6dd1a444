"""What is worked out from a review: automatic picks, identification, locations, magnitudes and mechanisms.

The window and the command line both call it. It may use `review` and the rooms below it, and no Qt.
"""
