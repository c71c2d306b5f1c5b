"""The computer that a node runs on: its clock, folders, network interfaces and trace file."""
