"""The files of velocity models: a reader for each format, and the checks that all of them share."""
