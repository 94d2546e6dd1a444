"""What Phaselens keeps on disk: journals, review files and finding them again, settings and the error log.

Every format here has a version. It may use `data` and `records`, and knows nothing of what is on screen.
"""
