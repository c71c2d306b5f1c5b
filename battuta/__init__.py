"""The command line, the demo and the public API. Only what is exported here is public."""
