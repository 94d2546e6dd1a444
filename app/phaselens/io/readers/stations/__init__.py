"""The readers of station files: inventories, responses, and the station lists of location programs."""
