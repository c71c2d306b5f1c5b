from tests.browser import chromium  # noqa: F401
from tests.webdav import dav, vault  # noqa: F401
