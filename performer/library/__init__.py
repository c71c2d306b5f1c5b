"""The library on the stand.

`tool` plugs it in, and `keeper` files what a rehearsal brings. `shelves` is its first screen,
`pages` is what all its screens share, and the other modules are those screens.
"""
