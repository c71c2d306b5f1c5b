"""The podium and the browser stand.

`site` installs it all: `pages` serves the files in `static/`, `live` is the WebSocket, `music`
engraves for the screens that `screens` sorts into sizes, and `uploads` takes a dropped score.
In `static/`, `core/` is pure and mirrors the Python, and each module in `tools/` adds a feature.
"""
