"""The main window and its fixed parts: menus, keys, toolbar and status line."""
