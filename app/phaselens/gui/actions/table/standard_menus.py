"""The File, Edit and Help menus."""

from functools import partial

from phaselens.gui.actions import events, files, pictures
from phaselens.gui.actions.table.entries import SEPARATOR, Action, Menu, Navigation

FILE = Menu(
    "File",
    Action("file.open", "Open a folder…", files.open_folder),
    Action("file.open-files", "Open files…", files.open_files),
    Action("file.fetch", "Fetch an event…", files.fetch_event),
    Menu(
        "Demos",
        Action("file.demo", "Open the distant earthquake", files.open_demo),
        Action("file.demo-station", "Open the single station", partial(files.open_demo, name="demo-station")),
        Action("file.demo-array", "Open the array", partial(files.open_demo, name="demo-array")),
        Action("file.demo-continuous", "Open the continuous records", partial(files.open_demo, name="demo-continuous")),
        Action("file.demo-catalogue", "Open the local catalogue", partial(files.open_demo, name="demo-catalogue")),
    ),
    SEPARATOR,
    Action("file.save", "Save", files.save),
    Action("file.save-in", "Save in another folder…", files.save_elsewhere),
    SEPARATOR,
    Action("file.export", "Export this event…", files.export_event),
    Action("file.export-reviewed", "Export the reviewed events…", files.export_reviewed),
    Action(
        "file.export-s-files", "Export the reviewed events as S-files…", partial(files.export_reviewed, as_s_files=True)
    ),
    Action("file.bulletin", "Write a bulletin…", files.write_bulletin),
    Action("file.picture", "Save a picture…", pictures.choose_picture),
    SEPARATOR,
    Action("file.quit", "Quit", lambda context: context.close()),
)
EDIT = Menu(
    "Edit",
    Action("edit.undo", "Undo", events.undo),
    Action("edit.redo", "Redo", events.redo),
    SEPARATOR,
    Action("edit.preferences", "Preferences…", lambda context: context.show_preferences()),
)
HELP = Menu(
    "Help",
    Action("help.keys", "Show the keys", Navigation(lambda context: context.show_help())),
    Action("help.palette", "Find an action…", Navigation(lambda context: context.show_palette())),
    Action("help.messages", "Show all messages", Navigation(lambda context: context.show_messages())),
)
