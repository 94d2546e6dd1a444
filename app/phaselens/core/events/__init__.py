"""Events and their parts: picks, origins, magnitudes and mechanisms, and the edits that change them."""
