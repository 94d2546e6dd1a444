"""The command line: one module for each command, imported only when it runs, and the options that they share.

A command parses its arguments, calls an operation, and prints. It computes nothing that the window also needs.
"""
