"""From continuous records, or picks that belong to no event, to located earthquakes."""
