from tests.library.homes import homes  # noqa: F401
from tests.webdav import dav, vault  # noqa: F401
