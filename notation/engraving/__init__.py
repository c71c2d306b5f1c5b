"""From a read score to pictures of its lines, and to where each bar and note lies in them.

What users of this folder need: `view` (what to show), `client` (ask for it without waiting),
`layout` (the answer, as plain data) and `chart` (places in the music, as places on the sheet).

The rest runs in the `worker` process. `source` surveys a part, `sequence` puts its bars in order,
`plan` breaks them into lines, `excerpt` writes one line as a small score of its own, and `press`
has verovio and resvg draw it. So a line costs the same in any piece, lines can come in any
order, and a crash loses one line.
"""
