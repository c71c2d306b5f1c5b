"""From the bytes of a score file to a `Score`: parts, written bars, play order and notes.

One pass reads a file: `container` and `foreign` give MusicXML, `stream` cuts it into measures,
`measure` notes what each says, and `bars` merges the parts. `cache` keeps the result. `repeats`,
`jumps` and `order` work out the play order; `parts` and `notes` serve one part at a time.
"""
