"""Writing what the preferences dialog changes into the settings file."""
