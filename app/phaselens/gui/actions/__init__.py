"""The table of actions, and those actions that need Qt.

An action is a function of an `ActionContext`. It may return a status message, and is a coroutine if it awaits a job.
"""
