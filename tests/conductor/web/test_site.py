"""The pages' files, the invitation, and uploads."""

import asyncio
import re
from urllib.parse import urljoin

import segno
from yarl import URL

from conductor.web import pages, uploads
from tests.conductor.web.client import client
from tests.scores import score_xml


def ask(served, method, path, **options):
    async def run():
        async with (
            client(served.conductor.port) as browser,
            browser.http.request(method, path, **options) as response,
        ):
            return response.status, await response.read(), response.headers

    return asyncio.run(run())


def upload(served, name, content):
    headers = {"Battuta-Podium": served.conductor.access.podium_token}
    return ask(served, "POST", "/pieces", params={"name": name}, data=content, headers=headers)[:2]


def test_all_that_the_pages_load_comes_from_the_conductor(served):
    wanted, seen = ["/", "/stand", *pages.tools()], set()
    while wanted:
        seen.add(path := wanted.pop())
        status, content, _ = ask(served, "GET", path)
        assert status == 200, path
        links = re.findall(rb'(?:from |src[=:] ?|href=)"([^"]+)"', content)
        wanted += {urljoin(path, link.decode()) for link in links} - seen - set(wanted)
    assert all(path.startswith("/") for path in seen)
    assert {"/static/core/clock.js", "/static/page/awake.mp4"} < seen


def test_files_are_revalidated_and_none_outside_is_served(served):
    _, _, headers = ask(served, "GET", "/stand")
    assert "default-src 'self'" in headers["Content-Security-Policy"]
    assert ask(served, "GET", "/stand", headers={"If-None-Match": headers["ETag"]})[0] == 304
    assert ask(served, "GET", "/static/page/awake.mp4", headers={"Range": "bytes=0-1"})[0] == 206
    assert ask(served, "GET", URL("/static/..%2Fpages.py", encoded=True))[0] == 404


def test_the_invitation_leads_to_the_stand_and_holds_no_key(served):
    assert ask(served, "GET", "/invitation")[0] == 403
    headers = {"Battuta-Podium": served.conductor.access.podium_token}
    _, content, _ = ask(served, "GET", "/invitation", headers=headers)
    link = served.conductor.links["stand"]
    assert f'"{link}"'.encode() in content
    assert "".join(map(str, segno.make_qr(link).matrix[9])).encode() in content
    assert served.conductor.access.key.encode() not in content


def test_an_upload_is_named_by_its_file_but_kept_under_its_hash(served, tmp_path):
    xml = score_xml("C4:4", title="").encode()
    assert ask(served, "POST", "/pieces", data=xml)[0] == 403
    assert upload(served, "..\\../../Étude 3.xml", xml)[0] == 200
    piece = served.conductor.programme[1].piece
    assert piece.title == "Étude 3"
    assert served.conductor.score(piece.score).path.read_bytes() == xml
    assert not list(tmp_path.parent.rglob("Étude*"))


def test_a_bad_or_huge_upload_is_explained_and_changes_nothing(served, monkeypatch):
    async def endless():
        for _ in range(3):
            yield b"x" * (1 << 19)

    files = sorted(served.store.file("0" * 64).parent.iterdir())
    for content in (b"", b"Bring a pencil.", score_xml("C4:4").encode()[:200]):
        status, text = upload(served, "a.xml", content)
        assert status == 400 and text.startswith(b"a.xml: ")
    monkeypatch.setattr(uploads, "MOST_BYTES", 1 << 20)
    assert upload(served, "b.xml", endless()) == (
        413,
        b"b.xml: it is larger than the limit of 1 MB",
    )
    assert len(served.conductor.programme) == 1
    assert sorted(served.store.file("0" * 64).parent.iterdir()) == files
