"""The panels and their docks; `index.py` lists them. They may use `views.scenes` and `views.common`."""
