"""One event's state and every edit to it, and in `queue` the events that are open.

An action is a function of a `Review`. It may use `traces`, `storage` and the rooms below them, and no Qt.
"""
