"""The one table of actions. Keys, menus, the help sheet and the command palette are all made from it."""

from phaselens.gui.actions.table.catalog_menu import CATALOG
from phaselens.gui.actions.table.event_menu import EVENT
from phaselens.gui.actions.table.pick_menu import PICK
from phaselens.gui.actions.table.source_menu import SOURCE
from phaselens.gui.actions.table.standard_menus import EDIT, FILE, HELP
from phaselens.gui.actions.table.view_menu import VIEW

MENUS = (FILE, EDIT, EVENT, VIEW, PICK, SOURCE, CATALOG, HELP)
"""The menus, in the order of the work."""
ACTIONS = tuple(action for menu in MENUS for _, action in menu.walk())
ACTIONS_BY_ID = {action.id: action for action in ACTIONS}
MENU_PATHS = {action.id: path for menu in MENUS for path, action in menu.walk()}
"""By an action's id, the titles of its menu and of any submenu."""
