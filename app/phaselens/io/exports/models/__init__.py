"""The writers of a calibrated model, in its own file and in those of SEISAN, NonLinLoc and hypoDD."""
