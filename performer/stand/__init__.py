"""The pygame stand: a part that scrolls with a feed, and the few controls around it.

`stand.Stand` draws on any surface, `window.Window` gives it a screen and a frame loop, `tools` is
how features plug in, and `kit` is what every screen is drawn with.
"""
