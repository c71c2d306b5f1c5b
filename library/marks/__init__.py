"""Pencil marks as they are kept, in the one `Store`.

`book` reads and merges them, `editions` moves them to a corrected score, `cuts` keeps a marked
cut, `bundle` packs them for a shared folder and restores them from a backup, and `printing`
puts them on paper.
"""
