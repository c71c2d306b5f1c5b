"""Pencil marks as they are kept, in the one `Store`.

`book` reads and merges them, `editions` moves them to a corrected score, `cuts` keeps a marked
cut, and `bundle` packs them for a shared folder and restores them from a backup.
"""
