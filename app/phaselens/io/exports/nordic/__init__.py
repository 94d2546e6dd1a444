"""The writer of SEISAN's Nordic format. An event that came as an S-file keeps every line that no edit changed."""
