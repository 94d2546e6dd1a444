"""Maps as plain data: the projection, the lines on the ground, and what an event puts there."""
