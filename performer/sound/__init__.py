"""A stand's click, accompaniment and live MIDI: `tool` joins them to it, `screen` sets them."""
