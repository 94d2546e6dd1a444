"""Relative relocation of many earthquakes by the double-difference method of Waldhauser and Ellsworth (2000)."""
