"""The podium and the browser stand.

`site` installs it all: `pages` serves the files in `static/`, `live` is the WebSocket, `music`
engraves for the screens that `screens` sorts into sizes, in the turns that `sharing` gives,
`uploads` takes a dropped score, and `mixer` sets the conductor's sound.

In `static/`, `core/` is pure and mirrors the Python, and each module in `tools/` adds a feature.
"""
