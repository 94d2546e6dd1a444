"""The demo's data: synthetic records of a distant earthquake and of a local network, and a real recording."""
