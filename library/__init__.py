"""What is stored: scores, set lists, marks, takes, keys and settings, all through one `Store`.

`catalogue` and `set_lists` are the library proper, and `sources` and `adding` bring scores to it.
`remote` reaches a WebDAV folder and syncs with it; `backup` copies a whole home to one file.
"""
