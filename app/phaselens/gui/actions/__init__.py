"""The one table of actions, and those actions that need Qt.

An action is a command: a function of an `ActionContext` that may return a message for the status line, and is a
coroutine function if it waits for a job.
"""
