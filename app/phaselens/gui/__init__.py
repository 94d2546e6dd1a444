"""The graphical interface, which is everything that needs Qt. It may import every package but `cli`.

Its own imports point down this list: `window`, `actions`, `dialogs` and `panels` and `printed`, `scenes`, `control`.
"""
