"""The foot of the window: the message area, the list of all messages, and the status fields."""
