"""One module a command, with `add_arguments(parser)` and `run(args)`.

A module's docstring is its help, and ends with an example.
"""
