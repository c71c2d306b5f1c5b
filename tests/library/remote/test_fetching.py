"""Addresses, passwords, browsing and fetching, against a real server."""

import getpass
import gzip
import logging
import socket
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from library import adding
from library.catalogue import Catalogue
from library.remote import accounts, client
from library.remote.webdav import read_listing
from protocol.errors import BattutaError
from tests.library.homes import RIGHTS, contents, piece, titles
from tests.webdav import PASSWORD, USER, Server

VARIABLE = "BATTUTA_PASSWORD_PUBLISHER"


@pytest.fixture
def typing(monkeypatch):
    """A user at a terminal, who knows the password."""
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True, raising=False)
    monkeypatch.setattr(getpass, "getpass", lambda _: PASSWORD)


@pytest.fixture
def publisher(library, dav, monkeypatch):
    piece(dav.root / "Hire" / "Été 100% #1", "Sérénade", rights=RIGHTS)
    piece(dav.root / "Hire", "March")
    (dav.root / "Hire" / "invoice.pdf").write_text("%PDF")
    monkeypatch.setenv(VARIABLE, PASSWORD)
    library("remote", "add", "publisher", dav.url, "--user", USER)
    return dav


def test_a_hired_score_arrives_with_its_source_and_rights_line(library, store, publisher):
    names = [line.split("Hire/")[1] for line in library("browse", "publisher", "Hire").splitlines()]
    assert names == ["Été 100% #1/", "invoice.pdf", "March.musicxml"]
    library("fetch", "publisher", "Hire/Été 100% #1/Sérénade.musicxml", "--tag", "on hire")
    card = Catalogue(store).named("serenade")
    assert (card.rights, card.tags) == (RIGHTS, ("on hire",))
    assert card.source.startswith(f"{publisher.url}Hire/%C3%89t%C3%A9%20100%25%20%231/")
    library("fetch", "publisher", "--rights", "Licence 12")
    assert [card.rights for card in Catalogue(store).search()] == ["Licence 12"] * 2


def test_an_address_within_a_known_folder_uses_its_password(library, store, publisher):
    library("add", publisher.root / "Hire" / "March.musicxml")
    library("add", f"{publisher.url}Hire")
    assert titles(store) == ["March", "Sérénade"]
    assert Catalogue(store).named("march").source == f"{publisher.url}Hire/March.musicxml"


def test_a_password_goes_to_the_keyring_and_to_no_file_or_log(
    library, store, dav, vault, typing, monkeypatch, caplog, tmp_path
):
    caplog.set_level(logging.DEBUG)
    piece(dav.root)
    said = library("remote", "add", "cloud", dav.url, "--user", USER)
    assert list(vault.kept.values()) == [PASSWORD]
    monkeypatch.setattr(getpass, "getpass", lambda _: pytest.fail("it is asked for again"))
    said += library("fetch", "cloud") + library("sync", "cloud") + library("remote")
    ours = [r.getMessage() for r in caplog.records if not r.name.startswith("wsgidav")]
    written = [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()]
    everything = b"".join([*written, said.encode(), *map(str.encode, ours)])
    assert b"Bratsche" not in everything and dav.requests[-1][2][6:].encode() not in everything
    library("remote", "remove", "cloud")
    assert vault.kept == {} and accounts.listed(store) == []


def test_a_keyring_that_is_a_plain_file_is_not_trusted(library, dav, vault, typing, monkeypatch):
    vault.priority = 0.5
    library("remote", "add", "publisher", dav.url, "--user", USER)
    assert vault.kept == {} and f"not kept: set {VARIABLE}" in library.err
    library("browse", "publisher")  # which asks again
    monkeypatch.setattr(sys.stdin, "isatty", lambda: False)
    assert f"{VARIABLE} is not set" in library("browse", "publisher", code=2)


def test_a_wrong_password_is_explained_and_changes_nothing(
    library, store, publisher, vault, monkeypatch
):
    before = contents(store)
    monkeypatch.setenv(VARIABLE, "Geige")
    again = ("remote", "add", "publisher", f"{publisher.url}Hire", "--user", USER)
    for words in (("fetch", "publisher"), ("sync", "publisher"), again):
        said = library(*words, code=2)
        assert "the name or the password is wrong" in said and "Geige" not in said
    assert contents(store) == before and vault.kept == {}


def test_a_server_that_wants_a_digest_gets_one(tmp_path):
    with Server(tmp_path / "server", digest=True) as server:
        server.login["password"] = "plain"
        piece(server.root)
        assert [found.name for found in server.folder("plain").browse()] == ["Serenade.musicxml"]
        with pytest.raises(BattutaError, match="password is wrong"):
            server.folder("other").browse()


def test_a_password_does_not_follow_a_redirect(library, publisher, tmp_path):
    with Server(tmp_path / "elsewhere") as other:
        publisher.publish("/dav/Hire", b"", "302 Found", Location=other.url)
        publisher.publish("/dav/Hire/", b"", "302 Found", Location=other.url)
        assert "it has moved" in library("browse", "publisher", "Hire", code=2)
        assert other.requests == []


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("http://music.invalid/dav", "others can read the password"),
        ("https://u:secret@music.invalid/", "must not hold a name or password"),
        ("file:///music", "begins with https://"),
        ("https://[oops/", "not a valid address"),
    ],
)
def test_a_bad_address_is_refused_before_anything_is_sent(url, cause):
    with pytest.raises(BattutaError, match=cause):
        accounts.new_account("cloud", url, USER)


def test_a_url_is_added_through_a_redirect_and_its_token_is_not_kept(library, store, dav, tmp_path):
    packed = gzip.compress(piece(tmp_path).read_bytes())
    target = dav.publish("/file", packed, Content_Encoding="gzip")
    address = dav.publish("/share/x1", b"", "302 Found", Location=target)
    library("add", f"{address}?token=secret")
    assert "Already there" in library("add", address, tmp_path / "Serenade.musicxml")
    assert Catalogue(store).named("serenade").source == address


def test_a_broken_download_is_explained_and_changes_nothing(
    library, store, dav, tmp_path, monkeypatch
):
    whole, before = piece(tmp_path).read_bytes(), contents(store)
    monkeypatch.setattr(adding, "MOST_BYTES", 1 << 20)
    causes = {
        dav.publish("/cut.xml", whole[:900], Content_Length=str(len(whole))): "broke off",
        dav.publish("/half.xml", whole[:900]): "cut off",
        dav.publish("/page.mxl", b"<!DOCTYPE html><html><body>Log in</body></html>"): "not",
        dav.publish("/gone.mxl", b"", "404 Not Found"): "no such file",
        dav.publish("/loop", b"", "302 Found", Location="/loop"): "without end",
        dav.publish("/big", gzip.compress(bytes(2 << 20)), Content_Encoding="gzip"): "limit",
        f"{dav.url}a.mxl": "needs a name and a password",
    }
    for address, cause in causes.items():
        said = library("add", f"{address}?token=secret", code=2)
        assert said.startswith(f"battuta: {address}: ") and cause in said and "secret" not in said
    assert contents(store) == before


def test_a_server_that_never_answers_is_given_up(library, monkeypatch):
    monkeypatch.setattr(client, "PATIENCE_SECONDS", 0.05)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"http://127.0.0.1:{silent.getsockname()[1]}/a.mxl"
        assert "does not answer" in library("add", address, code=2)


def listing(*hrefs):
    folder = "<propstat><prop><resourcetype><collection/></resourcetype></prop></propstat>"
    rows = (f"<response><href>{h}</href>{folder * h.endswith('/')}</response>" for h in hrefs)
    return f'<multistatus xmlns="DAV:">{"".join(rows)}</multistatus>'.encode()


@pytest.mark.parametrize("base", ["/dav/Hire", "https://h.invalid/dav/Hire", "/inner/DAV/hire"])
def test_a_listing_is_read_however_the_server_names_the_folder(base):
    answer = listing(f"{base}/", f"{base}/a%20b.mxl", f"{base}/..", f"{base}/deep/er.mxl")
    found = read_listing(answer, "https://h.invalid/dav/Hire", "Hire")
    assert [each.path for each in found] == ["Hire/a b.mxl"]


@given(st.lists(st.lists(st.sampled_from([*"/.a[:%", "%2F", "%2e", "dav"])).map("".join)))
def test_no_listing_leads_out_of_the_folder_that_was_asked_about(hrefs):
    for found in read_listing(listing(*hrefs), "https://h.invalid/dav", "dav"):
        first, *rest = found.path.split("/")
        assert first == "dav" and len(rest) <= 1 and not {"", ".", ".."} & {*rest}
