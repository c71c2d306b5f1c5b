"""The laws of segments and mappings. Coordinates are fractions, so the laws hold exactly."""

from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from notation.mapping import Interval, Mapping, intersect

numbers = st.integers(0, 24).map(lambda n: Fraction(n, 2))
intervals = st.builds(lambda start, n: Interval(start, start + n), numbers, numbers)
times, areas = st.tuples(intervals), st.tuples(intervals, intervals)
GRID = [Fraction(n, 3) for n in range(72)]


def mappings(sources=times, targets=times):
    return st.lists(st.tuples(sources, targets), max_size=6).map(Mapping)


def points(segments):
    return {x for x in GRID for (axis,) in segments if x in axis}


@given(areas, areas, areas)
def test_intersection_commutes_and_associates(a, b, c):
    assert intersect(a, b) == intersect(b, a)
    ab, bc = intersect(a, b), intersect(b, c)
    assert (ab and intersect(ab, c)) == (bc and intersect(a, bc))


@given(areas)
def test_a_segment_shares_all_of_itself_with_itself(a):
    assert intersect(a, a) == (None if any(axis.empty for axis in a) else a)


@given(intervals, intervals, numbers)
def test_an_intersection_holds_what_both_hold(a, b, x):
    assert (x in a & b) == (x in a and x in b)


def test_neighbours_share_nothing():
    assert intersect((Interval(0, 1),), (Interval(1, 2),)) is None


@given(mappings(areas), areas, numbers, numbers)
def test_the_index_finds_what_a_search_of_all_pairs_finds(mapping, area, x, y):
    assert mapping.related(area) == [p for p in mapping.pairs if intersect(p[0], area)]
    assert mapping.at(x, y) == [t for (xs, ys), t in mapping.pairs if x in xs and y in ys]


@given(mappings(), times)
def test_a_span_of_time_meets_the_pairs_that_it_intersects(mapping, span):
    assert mapping.related(span) == [p for p in mapping.pairs if intersect(p[0], span)]


@given(mappings(), numbers)
def test_the_inverse_leads_back(mapping, x):
    assert Mapping(mapping.inverse.pairs).inverse.pairs == mapping.pairs
    assert all((x,) in mapping.inverse.project(*y) for y in mapping.project(x))


@given(mappings(), times)
def test_an_image_holds_the_points_that_come_from_the_segment(mapping, segment):
    expected = {y for y in GRID for (x,) in mapping.inverse.project(y) if x in segment[0]}
    assert points(mapping.image(segment)) == expected


@given(mappings(), mappings(targets=areas), numbers)
def test_a_composition_is_one_mapping_after_the_other(f, g, x):
    assert set(f.then(g).project(x)) == {z for y in f.project(x) for z in g.project(*y)}


@given(mappings())
def test_composing_with_the_identity_changes_nothing(f):
    everything = (Interval(Fraction(0), Fraction(24)),)
    identity = Mapping([(everything, everything)])
    assert f.then(identity).pairs == identity.then(f).pairs == f.pairs


@given(mappings(), mappings(), mappings())
def test_composition_associates(f, g, h):
    assert set(f.then(g).then(h).pairs) == set(f.then(g.then(h)).pairs)


@given(mappings(), mappings(areas).map(lambda mapping: mapping.inverse))
def test_the_inverse_of_a_composition_is_the_inverses_the_other_way_round(f, g):
    assert set(f.then(g).inverse.pairs) == set(g.inverse.then(f.inverse).pairs)


@given(mappings(), mappings(), times)
def test_the_image_under_a_union_is_the_union_of_the_images(f, g, segment):
    assert set((f | g).image(segment)) == {*f.image(segment), *g.image(segment)}


def test_a_repeat_maps_one_written_bar_to_two_played_ones():
    bar = (Interval(0, 1),)
    played = Mapping([(bar, (Interval(0, 4),)), (bar, (Interval(4, 8),))])
    assert played.project(0.25) == [(1,), (5,)]
    assert played.inverse.image((Interval(3, 5),)) == [((0.75, 1),), ((0, 0.25),)]
