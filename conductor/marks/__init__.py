"""The conductor keeps everybody's marks, and says who may change which.

`service` holds the routes, `leaders` who owns a section's layer, `cuts` keeps a marked cut with
its score, and `printer` makes PDFs. The browsers' pencil is in `conductor/web/static/tools/marks`.
"""
