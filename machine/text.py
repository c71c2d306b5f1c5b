"""Users' text files, however they were saved."""

import codecs

_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def decode(content: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a mark, or else Windows' western code page."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return content.decode("utf-32", "replace")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    if 0 in content[:2]:
        return content.decode("utf-16-be" if content[0] == 0 else "utf-16-le", "replace")
    # Byte by byte, because one word pasted from elsewhere must not garble the rest.
    return content.decode("utf-8-sig", "surrogateescape").translate(_WESTERN)
