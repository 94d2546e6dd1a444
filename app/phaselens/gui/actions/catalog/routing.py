"""Which action a key or a menu's entry stands for while the catalogue view is open.

The view hides the open event, so whatever would act on that event either acts on the view or is refused.
"""

CATALOG_PREFIX = "catalog."
"""The start of the ids of the view's own actions. Their keys apply only while it is open, and then come first."""
TOGGLE_CATALOG = "view.catalog"
ON_SELECTION = tuple(f"selection.{verb}" for verb in ("act", "relocate", "measure", "type", "reject", "export"))
"""The actions that work on the selection, or in the view on the event under the cursor if there is none."""

_STAND_INS = {
    "event.previous": "catalog.previous",
    "event.next": "catalog.next",
    "event.first": "catalog.first",
    "event.sort": "catalog.sort",
    "event.type": "selection.type",
    "status.rejected": "selection.reject",
    "selection.toggle": "catalog.toggle",
    "selection.previous": "catalog.select-previous",
    "selection.next": "catalog.select-next",
    "map.zoom-in": "catalog.zoom-in",
    "map.zoom-out": "catalog.zoom-out",
    "file.picture": "catalog.export-figures",
    "file.export": "catalog.export-table",
}
_UNCHANGED = (
    *(CATALOG_PREFIX, TOGGLE_CATALOG, "selection.", "edit.", "help.", "map.", "model.", "view.theme"),
    *("file.open", "file.fetch", "file.demo", "file.save", "file.export-", "file.quit"),
    *("event.filter", "event.detect", "event.restore", "locate.corrections", "panel.aligned", "relocation."),
)
"""The starts of the ids of the actions that do not concern the open event alone."""


def action_in_catalog(action_id: str) -> str | None:
    """Return the id of the action to run in place of one while the view is open; None if it is to be refused."""
    return _STAND_INS.get(action_id) or (action_id if action_id.startswith(_UNCHANGED) else None)
