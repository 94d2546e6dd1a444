"""What the array view shows and edits: a beam, its aligned traces, a cursor, and the picks on the stack."""
