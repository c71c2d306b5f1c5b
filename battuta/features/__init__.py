"""What plugs into both ends of a rehearsal: one module a feature, wiring only.

A module has any of these functions:

    stand_arguments(parser)               flags for `battuta play`
    equip_stand(args, stand)
    conductor_arguments(parser)           flags for `battuta conduct`
    equip_conductor(args, conductor)
"""

import importlib

# In this order tools draw, the last on top, and groups stand in the menu. Touches go the other way.
# The library puts a set list on before the others look at the programme.
FEATURES = ("web", "library", "sound", "scene", "listening", "marks", "ableton")


def call(hook: str, *arguments: object) -> None:
    """Call the function of this name in every feature that has one."""
    for name in FEATURES:
        module = importlib.import_module(f"{__name__}.{name}")
        if function := getattr(module, hook, None):
            function(*arguments)
