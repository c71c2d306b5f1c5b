"""A library on a server: `accounts` and their passwords, `webdav` folders, and `sync`."""
