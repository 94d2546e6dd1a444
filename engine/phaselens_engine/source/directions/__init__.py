"""Location from back-azimuths and slownesses beside times, for one station, an array, or a few of either."""
