"""From files and services to events, stations and samples, and back.

The modules here put files together into events. It may use `records`, the engine and ObsPy, and knows no review.
"""
