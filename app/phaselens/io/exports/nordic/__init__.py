"""Writing SEISAN's Nordic format. An event that came as an S-file keeps every line that the review did not change."""
