"""The demos' data: synthetic records of distant earthquakes and of a local network, and a real recording."""
