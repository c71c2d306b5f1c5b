"""From notes and a clock to samples: click, synthesis, audio and MIDI devices."""
