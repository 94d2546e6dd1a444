"""The source fit and the station checks within about 1,000 km, which compare records with the full wavefield."""
