"""Private: the state of a review and every edit to it. No Qt."""
