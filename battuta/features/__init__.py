"""What plugs into both ends of a rehearsal: one module a feature, wiring only.

A module has any of these functions:

    stand_arguments(parser)               flags for `battuta play`
    equip_stand(args, stand)
    conductor_arguments(parser)           flags for `battuta conduct`
    equip_conductor(args, conductor)
"""

import importlib
import pkgutil


def call(hook: str, *arguments: object) -> None:
    """Call the function of this name in every feature that has one."""
    for found in pkgutil.iter_modules(__path__):
        module = importlib.import_module(f"{__name__}.{found.name}")
        if function := getattr(module, hook, None):
            function(*arguments)
