"""The assembly of events from files: which sources describe one earthquake, and which records and picks are its own.

It works on a `ReadResult` alone, and reads no samples.
"""
