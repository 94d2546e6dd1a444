"""The drawings of the array view: the slowness map, the vespagram with its beam, and the aligned traces."""
