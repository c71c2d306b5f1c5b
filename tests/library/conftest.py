from tests.library.homes import homes, library, store  # noqa: F401
from tests.webdav import dav, vault  # noqa: F401
