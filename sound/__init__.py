"""From notes and a clock to samples, and live MIDI's sockets and threads.

`speaker` is the way in, and `mixer` chooses its parts. It opens a `rig`, whose `follower` asks
`playhead` where the music goes, and `click` and `accompaniment` what sounds there. `desk` mixes
that through `synth` or one of `instruments` into one of `outputs`.

`relay` keeps time at both ends of live MIDI, between `midi_file`, `ports` and `midi_udp`.
"""
