"""The command line: one module for each command, imported only when it runs, and the options that they share.

It may use every room, and computes nothing that the window also needs.
"""
