"""Private: what a ray loses and gains between the source and the ground."""
