"""What column headings mean."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import permutations


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Surest first: a table with both a winner and an actor column is read by its winner.
SIDES = (
    (
        _words("winner winners victor winning gewinner sieger gagnant vainqueur ganador vincitore")
        | _words("vencedor winnaar"),
        _words("loser losers looser losing defeated verlierer perdant perdedor perdente verliezer"),
    ),
    (_words("dominant dom dominator"), _words("subordinate sub submissive dominated")),
    (
        _words("actor aggressor agressor initiator attacker sender giver displacer supplanter"),
        _words("recipient receiver reactor victim target recip displaced supplanted defender"),
    ),
    (
        _words("source src from ego origin"),
        _words("target dst dest to alter destination"),
    ),
)
WINNERS = frozenset().union(*(first for first, _ in SIDES))
LOSERS = frozenset().union(*(second for _, second in SIDES))
COUNTS = _words(
    "count counts cnt n num number weight weights freq frequency frequencies wins victories times "
    "win won total value interactions fights citations encounters occurrences anzahl nombre"
)
OUTCOMES = _words("outcome result won win")
DRAWS = _words("draw draws drawn tie tied undecided")
NOT_COUNTS = _words(
    "date time datetime timestamp year month week day hour minute second season period session id "
    "row index unnamed x seq sequence obs observation observer event trial round group site "
    "behaviour behavior type code age sex rank mass size duration intensity note notes comment "
    "comments location"
)
NODES = _words("id ids name names node nodes ind individual individuals animal player team label")
TOTALS = r"(grand |row |col |column )?(totals?|sums?|summe|gesamt|totale|somme|suma|Σ|∑)( \w+)?:?"

_WIN_COUNTS = _words("win wins won count counts n freq victories")
_FILLER = NODES | _words("of the code no nr number tag")
_KNOWN = WINNERS | LOSERS | COUNTS | OUTCOMES | NOT_COUNTS | NODES
_MARKERS = _words("1/2 a/b i/j home/away white/black first/second focal/partner focal/opponent")


@lru_cache(maxsize=4096)
def tokens(heading: str) -> tuple[str, ...]:
    """``WinnerID (tag)`` and ``winner_id`` both give winner, id."""
    text = re.sub(r"(?<=\S) *(\(.*\)|\[.*\])", "", heading[:100])
    if text.casefold() not in _KNOWN:
        text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text)
    text = re.sub(r"(?<=[a-z]{4})(?=(id|name)$)", " ", text.casefold())
    return tuple(re.findall(r"[^\W\d_]+|\d+", text))


def having(headings: Sequence[str], words: frozenset[str]) -> list[int]:
    """The columns headed by one of ``words``, plainest heading first."""
    found = [
        column
        for column, heading in enumerate(headings)
        if len(core := set(tokens(heading)) - _FILLER) == 1 and core <= words
    ]
    return sorted(
        found, key=lambda column: (len(tokens(headings[column])), _rest(headings[column]))
    )


def _rest(heading: str) -> list[str]:
    return sorted(set(tokens(heading)) & _FILLER)


def sides(headings: Sequence[str]) -> tuple[int, int] | None:
    """The columns of the winner and the loser."""
    weaker = (WINNERS - SIDES[0][0], LOSERS)
    for first, second in (*SIDES, weaker):
        if (winners := having(headings, first)) and (losers := having(headings, second)):
            return winners[0], losers[0]
    return None


def is_count(heading: str) -> bool:
    words = set(tokens(heading))
    if words & {"count", "counts", "freq", "frequency"} or {"number", "of"} <= words:
        return not words & (WINNERS | LOSERS | {"id", "date", "time", "group", "observer"})
    return bool(words & COUNTS) and words <= COUNTS | {"of", "no", "nb", "edge"}


def is_not_count(heading: str) -> bool:
    return bool(set(tokens(heading)) & (NOT_COUNTS | WINNERS | LOSERS | DRAWS))


def is_known(heading: str) -> bool:
    words = tokens(heading)
    return len(heading) > 1 and bool(words) and set(words) <= _KNOWN


def contestants(headings: Sequence[str]) -> tuple[int, int] | None:
    """Two columns of names that do not say who won, such as player1 and player2."""
    pairs = [pair for pair in twins(headings) if not pair[0] & (_WIN_COUNTS | NOT_COUNTS - NODES)]
    pairs.sort(key=lambda pair: not pair[0] <= _FILLER)
    return pairs[0][1:] if pairs else None


def both_counts(headings: Sequence[str]) -> tuple[int, int] | None:
    """The columns of each side's wins: win1 and win2, or wins and losses."""
    for stem, first, second in twins(headings):
        if stem & _WIN_COUNTS:
            return first, second
    wins, losses = having(headings, _words("wins won")), having(headings, _words("losses lost"))
    return (wins[0], losses[0]) if wins and losses else None


def twins(headings: Sequence[str]) -> Iterator[tuple[frozenset[str], int, int]]:
    """Pairs of columns whose headings differ only in a side's marker, with what they share."""
    words = [frozenset(tokens(heading)) for heading in headings[:50]]
    for first, second in permutations(range(len(words)), 2):
        ours, theirs = words[first] - words[second], words[second] - words[first]
        if len(ours) == 1 and "/".join([*ours, *theirs]) in _MARKERS:
            yield words[first] & words[second], first, second
