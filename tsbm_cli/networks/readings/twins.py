"""Columns that belong to one side, such as home_score, and pairs of them."""

from collections.abc import Iterator
from typing import NamedTuple

from tsbm_cli.networks import headings
from tsbm_cli.networks.readings.reading import Pair, Sides
from tsbm_cli.networks.readings.survey import Survey

# Headings that come in pairs without sharing a word, and what they stand for.
_IDIOMS = {
    "fthg/ftag": "goals",
    "hg/ag": "goals",
    "gf/ga": "goals",
    "pf/pa": "points",
    "scored/conceded": "goals",
    "wins/losses": "wins",
    "won/lost": "wins",
    "ijw/jiw": "wins",  # w_ij and w_ji
}
_OURS = frozenset(["for", "own", "my"])


class Twins(NamedTuple):
    stem: frozenset[str]  # the words that the two headings share
    columns: Pair  # the first side's, then the second's
    sure: bool  # of which belongs to which


def own_words(survey: Survey, sides: Sides) -> tuple[frozenset[str], frozenset[str]]:
    """The words by which each side's heading differs from the other's."""
    first, second = (survey[at].words for at in sides.pair)
    return first - second, second - first


def find_twins(survey: Survey, sides: Sides) -> Iterator[Twins]:
    seen = set()
    for twins in (*_owned(survey, sides), *_idioms(survey, sides), *_marked(survey, sides)):
        if frozenset(twins.columns) not in seen and not {*twins.columns} & {*sides.pair}:
            seen.add(frozenset(twins.columns))
            yield twins


def _owned(survey: Survey, sides: Sides) -> Iterator[Twins]:
    """Headings that repeat a word of each side's, as actor_score and recipient_score do."""
    ours, theirs = own_words(survey, sides)
    if any(theirs & headings.OPPONENTS):
        ours, theirs = ours | _OURS, theirs | headings.OPPONENTS
    others = survey.others(*sides.pair)
    for b in (column for column in others if column.words & theirs):
        for a in others:
            stem = b.words - theirs
            marked = a.words & ours or theirs & headings.OPPONENTS
            if stem and marked and a is not b and a.words - ours == stem:
                yield Twins(stem, (a.at, b.at), True)


def _idioms(survey: Survey, sides: Sides) -> Iterator[Twins]:
    others = survey.others(*sides.pair)
    at = {"".join(sorted(column.words - headings.FILLER)): column.at for column in others}
    at_home = "home" in survey[sides.pair[0]].words
    for idiom, stem in _IDIOMS.items():
        first, second = idiom.split("/")
        if first in at and second in at:
            sure = at_home if first.endswith("hg") else not sides.crossed or sides.role != "found"
            yield Twins(frozenset([stem]), (at[first], at[second]), sure)


def _marked(survey: Survey, sides: Sides) -> Iterator[Twins]:
    """Twins with other markers than the sides have, which only their order can match up."""
    for stem, a, b in headings.twins(survey.table.headings):
        initials = [{word[0] for word in survey[at].words} for at in sides.pair]
        markers = [min(survey[at].words - stem) for at in (a, b)]
        spelt_out = markers == ["h", "a"] and "h" in initials[0] and "a" in initials[1]
        yield Twins(stem, (a, b), spelt_out or (a < b and not sides.crossed))
