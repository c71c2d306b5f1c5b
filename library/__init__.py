"""What is stored: scores, set lists, marks, takes, keys and settings, all through one `Store`."""
