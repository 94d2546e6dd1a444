"""Private: from readings to the source: location, magnitude and mechanism."""
