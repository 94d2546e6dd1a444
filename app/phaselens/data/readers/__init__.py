"""One module per family of formats; `table.py` recognises them."""
