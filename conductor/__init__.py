"""The node that owns time: its cues, roster, OSC and HTTP service, and advertisement."""
