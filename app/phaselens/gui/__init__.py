"""Everything that needs Qt. It may use every package but `cli`.

Its own imports point down this list: `window`, `actions`, `dialogs` and `panels` and `printed`, `scenes`, `control`.
"""
