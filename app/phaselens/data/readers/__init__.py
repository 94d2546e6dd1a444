"""One module per family of formats; `formats.py` recognises them."""
