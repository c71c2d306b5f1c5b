"""What is stored: scores, set lists, marks, takes, keys and settings, all through one `Store`.

`catalogue`, its `index` and `set_lists` are the library proper; `sources` and `adding` bring scores
to it, and `programmes` what a rehearsal played. `takes` and `progress` hold a player's practice.
`remote` reaches a WebDAV folder and syncs with it; `backup` copies a whole home to one file.
"""
