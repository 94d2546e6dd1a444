"""The complete wavefield of a layered half-space by frequency-wavenumber integration, and its surface-wave modes.

It uses only `earth`.
"""
