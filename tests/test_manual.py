"""The README's commands run, and the manual agrees with the project."""

import os
import re
import secrets
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pygame
import pytest

from tests.processes import Nodes, wait_until

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def commands_under(heading):
    section = (ROOT / "README.md").read_text("utf-8").split(f"# {heading}\n")[1].split("\n## ")[0]
    blocks = re.findall(r"^```\n(.*?)^```", section, re.DOTALL | re.MULTILINE)
    lines = [line for block in blocks for line in block.splitlines()]
    return [shlex.split(line, posix=False) for line in lines]


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_make_demo_plays_a_quartet_in_step_and_saves_its_picture(tmp_path):
    assert ["make", "demo"] in (commands := commands_under("Battuta"))
    assert ["battuta", "demo"] in commands
    # This environment stands in for the one that make would install.
    make = ["make", "demo", f"VENV={sys.prefix}", f"--old-file={sys.prefix}/with-"]
    environment = {**os.environ, "BATTUTA_HOME": str(tmp_path)}
    done = subprocess.run(make, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Podium: http://127.0.0.1:" in done.stdout
    *_, last_report, picture = (line for line in done.stdout.splitlines() if "make" not in line[:4])
    places = re.findall(r": bar (\d+), ([-+][\d.]+) ms", last_report)
    assert len(places) == 4
    assert all(int(bar) > 1 and abs(float(error)) < 20 for bar, error in places)
    assert pygame.image.load(picture.removeprefix("Screenshot: ")).get_width() > 1000


def test_a_rehearsal_goes_as_the_readme_says(tmp_path):
    conduct, play, *cues = (words[1:] for words in commands_under("A rehearsal"))
    name = secrets.token_hex(4)  # other tests have rehearsals too
    with Nodes(tmp_path) as nodes:
        nodes.start(*conduct, "--name", name)
        stand = nodes.start(*play, "--rehearsal", name, "--headless", "--trace", "TRACE", home="b")
        stand.wait_for(lambda row: row["visible"])
        for cue in cues:
            nodes.run(cue[0], "--rehearsal", name, *cue[1:])
        assert stand.wait_for(lambda row: row["playing"])["bar"] >= 19


def test_practice_at_home_goes_as_the_readme_says(tmp_path):
    play, add, practice = (words[1:] for words in commands_under("At home"))
    with Nodes(tmp_path) as nodes:
        stand = nodes.start(*play, "--headless", "--trace", "TRACE")
        stand.wait_for(lambda row: row["visible"] and row["quarter"] > 0)
        stand.kill()
        nodes.run(*add)
        assert "Viola" in nodes.run("library", "list", "--json")
        nodes.run(*practice, "--headless", "--seconds", 1, "--screenshot", tmp_path / "course.png")
        assert wait_until((tmp_path / "course.png").exists)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_every_dependency_has_its_licence_listed():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    needed = {re.match(r"[\w-]+", line)[0] for line in project["dependencies"]}
    listed = re.findall(r"^\| (\S+) \|", (ROOT / "docs/licences.md").read_text("utf-8"), re.M)
    assert needed - set(listed) == set()
