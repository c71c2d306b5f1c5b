"""The library on the stand: `tool` plugs it in, `keeper` files what a rehearsal brings, and the
other modules are its screens."""
