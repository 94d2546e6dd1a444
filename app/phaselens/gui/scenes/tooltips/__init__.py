"""The tooltips that say what the marks of a drawing are. They are worked out only when the mouse rests on one."""
