"""What Phaselens keeps on disk: journals, review files, detections, settings, caches and the error log.

Every format here has a version. The package may use `io` and `core`, and knows nothing of what is on screen.
"""
