"""The player's node: the link to the conductor, and the stand that shows, listens and marks."""
