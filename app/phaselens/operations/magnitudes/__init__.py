"""How large an earthquake was: the scales, reading amplitudes for them, and the values of stations and network."""
