"""The writers of hypoDD's differential times, whose numbers, codes and origin times are those of its phase file."""
