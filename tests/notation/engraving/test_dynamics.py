"""Dynamics and hairpins, as files from real scores place them."""

import re

from notation.engraving.view import View
from tests.notation.engraving.shop import Printed
from tests.scores import DIVISIONS, direction

NARROW = View(width=700)
RUN = "C5 D5 E5 F5 | "


def sign(inside, late=0, placement="below"):
    return f"{{{direction(inside, f'<offset>{round(late * DIVISIONS)}</offset>', placement)}}}"


def wedge(kind, late=0, placement="below", number=1):
    return sign(f'<wedge type="{kind}" number="{number}"/>', late, placement)


def corners(part, within=None):
    """The x and y of the corners of the hairpins."""
    lines = (line for group in part.all("hairpin", within) for line in group.iter("{*}polyline"))
    return [tuple(map(int, p.split(","))) for line in lines for p in line.get("points").split()]


def origin(group):
    use = next(group.iter("{*}use"))
    return tuple(map(int, re.findall(r"-?\d+", use.get("transform"))[:2]))


def test_a_hairpin_with_no_room_after_a_dynamic_does_not_run_through_it(tmp_path):
    music = f"!p {wedge('crescendo')} {wedge('stop', 1)} C5:4 | " + "C5:4 | " * 11
    part = Printed(tmp_path, music)
    _, baseline = origin(part.all("dynam")[0])
    assert min(y for _, y in corners(part)) > baseline


def test_a_hairpin_with_room_follows_its_dynamic_in_one_row(tmp_path):
    part = Printed(tmp_path, f"!p {wedge('crescendo')} {RUN} {wedge('stop')} !f {RUN}")
    x, baseline = origin(part.all("dynam")[0])
    assert min(corners(part))[0] > x and min(y for _, y in corners(part)) < baseline


def test_a_hairpin_given_above_and_below_is_printed_once(tmp_path):
    starts = wedge("diminuendo", placement="above", number=2) + " " + wedge("diminuendo", 0.25)
    part = Printed(
        tmp_path, f"{starts} C5:4 {wedge('stop', -0.25)} | {wedge('stop', number=2)} r:4"
    )
    assert len(part.all("hairpin")) == 1


def test_a_hairpin_that_ends_on_a_barline_leaves_no_stub_on_the_next_line(tmp_path):
    count = len(Printed(tmp_path, RUN * 9, view=NARROW).layout.lines[0].bars)
    music = f"{wedge('crescendo')} {RUN * count} {wedge('stop')} {RUN * (9 - count)}"
    part = Printed(tmp_path, music, view=NARROW)
    assert corners(part, part.pages[0]) and not corners(part, part.pages[1])


def test_a_dynamic_that_was_dragged_off_its_note_is_put_back(tmp_path):
    plain, dragged = (
        Printed(tmp_path, f"{sign('<dynamics><f/></dynamics>', late)} {RUN}") for late in (0, 0.25)
    )
    assert origin(plain.all("dynam")[0]) == origin(dragged.all("dynam")[0])


def test_a_dynamic_and_its_words_are_one_phrase(tmp_path):
    dolce, sempre = (sign(f"<words>{words}</words>") for words in ("dolce", "sempre"))
    part = Printed(tmp_path, f"{dolce} !p {RUN} !f {sempre} {RUN}")
    first, second = (part.text(group) for group in part.all("dynam"))
    assert first.endswith(" dolce") and second.startswith("sempre ") and not part.all("dir")


def test_dashes_run_over_every_line_but_not_to_the_end_of_other_dashes(tmp_path):
    start = sign('<words>cresc.</words></direction-type><direction-type><dashes type="start"/>')
    stop = sign('<dashes type="stop"/>')

    def dashed(music):
        part = Printed(tmp_path, music, view=NARROW)
        signs = ((part.all("dynam", page) + part.all("dir", page)) for page in part.pages)
        return [any(each.find("{*}rect") is not None for each in line) for line in signs]

    assert all(dashed(f"{start} {RUN * 15} C5:4 {stop}"))
    assert not dashed(f"{start} {RUN * 12} {start} {RUN * 2} {stop} {RUN} {stop} {RUN}")[0]
