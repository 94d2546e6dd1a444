"""The panels beside and beneath the traces, and their docks. `index.py` lists them."""
