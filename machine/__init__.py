"""The computer that a node runs on: its clock, folders, files, keyboard and network."""
