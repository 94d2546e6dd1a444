"""The reader of tables of stations, events and picks: CSV in its dialects, the FDSN's text formats, and .xlsx."""
