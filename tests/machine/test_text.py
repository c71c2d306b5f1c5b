import pytest

from machine.text import decode

TEXT = "Dvořák’s Sérénade\r\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_is_read_however_it_was_saved(encoding):
    assert decode(TEXT.encode(encoding)) == TEXT


def test_the_western_code_page_is_read_alone_or_pasted_into_utf_8():
    western = "Fauré – Élégie"
    assert decode(western.encode("cp1252")) == western
    assert decode(TEXT.encode() + western.encode("cp1252")) == TEXT + western
