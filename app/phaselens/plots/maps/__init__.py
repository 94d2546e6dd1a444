"""Maps as plain data: the projection, the lines of the base map, and an event's stations and origins."""
