"""What column headings mean."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import permutations

from tsbm_cli.text.verbs import BEATS, opposite


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


WIDEST = 200  # columns in which a role is looked for

# Surest first: a table with both a winner and an actor column is read by its winner.
SIDES = (
    (
        _words("winner winners victor winning gewinner sieger gagnant vainqueur ganador vincitore")
        | _words("vencedor winnaar vinnare vinner vinder voittaja zwycięzca vítěz győztes kazanan")
        | _words("победитель 勝者 胜者 승자 gewinnerin siegerin gagnante ganadora"),
        _words("loser losers looser losing defeated verlierer perdant perdedor perdente verliezer")
        | _words("beaten förlorare taper taber häviäjä przegrany poražený vesztes kaybeden")
        | _words("проигравший 敗者 败者 패자 verliererin perdante perdedora vaincu sconfitto"),
    ),
    (_words("dominant dom dominator"), _words("subordinate sub submissive dominated")),
    (
        _words("actor aggressor agressor initiator attacker sender giver displacer supplanter")
        | _words("akteur acteur attore angreifer agresseur agresor emisor émetteur"),
        _words("recipient receiver reactor victim target recip displaced supplanted defender")
        | _words("empfänger receveur récepteur receptor ricevente opfer victime víctima"),
    ),
    (_words("source src from ego origin"), _words("target dst dest to alter destination")),
)
# Of those above, the ones that do not say which side is the upper.
SILENT = SIDES[-1][0] | SIDES[-1][1] | _words("sender giver emisor émetteur")
# For each verb, the words for its subject and for its object.
_ROLES = {
    "cites": (_words("citing citer"), _words("cited citee referenced reference references ref")),
    "names": (
        _words("ego follower nominator respondent voter advisee trustor truster"),
        _words("alter followee followed nominee nominated votee advisor adviser trustee friend"),
    ),
    "eats": (_words("predator predators consumer consumers"), _words("prey resource resources")),
    "hires-from": (
        _words("employer employing hiring hirer placement"),
        _words("phd doctorate doctoral degree training"),
    ),
}
# What the nodes may be called, beside their role.
KINDS = _words(
    "journal paper article author field patent case institution university department school "
    "country firm species pupil student team player club model item blog"
)
WINNERS = frozenset().union(*(first for first, _ in SIDES))
LOSERS = frozenset().union(*(second for _, second in SIDES))
COUNTS = _words(
    "count counts cnt n num number weight weights freq frequency frequencies wins victories times "
    "win won total value interactions fights citations encounters occurrences anzahl nombre"
)
VAGUE_COUNTS = _words("weight weights value total number num times")  # as often something else
_CONTESTS = (
    r"(interaction|encounter|contest|bout|event|citation|observation|behaviou?r|dominance|"
    r"aggression|attack|bite|chase|displacement|fight|peck|supplant|threat)s?|agonistic|aggressive"
)
WON = _words("win wins won gewonnen sieg gagné ganó success successful")
LOST = _words("loss losses lose loses lost verloren perdu")
CHOSEN = _words("chosen choice preferred preference selected picked vote better")
# Sides only when both are there: beside a chooser, the chosen need not be the winner.
PICKED = (
    _words("chosen preferred selected picked accepted better"),
    _words("rejected dispreferred unchosen unselected declined worse"),
)
TIMINGS = _words("time duration second minute zeit")
OUTCOMES = _words(
    "outcome result results won win res ftr wl verdict decision ergebnis resultat résultat "
    "resultado risultato uitslag tulos wynik ausgang результат"
)
SCORES = _words(
    "score scores scored goals goal points pts runs ft tore punkte buts goles gols gol puntos "
    "punti marcador placar doelpunten mål endstand"
)
# Words that leave a result's heading meaning the same. "Toss" and "half" are not among them.
FINAL = _words("match game contest fight bout final full time ft overall side is has did who")
DRAWS = _words("draw draws drawn tie ties tied undecided remis unentschieden empate nul")
DATES = _words("date datetime timestamp datum fecha data dato päivä дата day when time year")
BEHAVIOURS = _words(
    "behaviour behavior behaviours behaviors behav act action interaction type event code "
    "verhalten comportement comportamiento conducta comportamento gedrag"
)
GROUPS = _words("group herd troop pen cage tank colony flock pack clan gruppe groupe grupo")
VENUES = _words("venue location loc wloc site ground where away ha h homeaway field court")
OPPONENTS = _words("opponent opp opposition rival against versus vs gegner adversaire oponente")
NOT_COUNTS = _words(
    "date time datetime timestamp year month week day hour minute second season period session id "
    "row index unnamed x seq sequence obs observation observer event trial round group site "
    "behaviour behavior type code age sex rank mass size duration intensity note notes comment "
    "comments location match game bout judge rater annotator worker task venue place city "
    "tournament league div division referee attendance rating elo seed odds temperature temp "
    "start stop end datum fecha jahr zeit uhrzeit heure hora ort notiz bemerkung remarks url link "
    "dist distance length cost"
)
NODES = _words("id ids name names node nodes ind individual individuals animal player team label")
ENTRANTS = NODES | _words(
    "model item option candidate contestant competitor fighter athlete club user subject system "
    "spieler mannschaft joueur équipe equipe jugador equipo squadra giocatore"
)
TOTALS = r"(grand |row |col |column )?(totals?|sums?|summe|gesamt|totale|somme|suma|Σ|∑)( \w+)?:?"

WIN_COUNTS = _words("win wins won count counts n freq victories siege victoires victorias")
_SETTING = _words(
    "focal context weather species breed contact habitat area plot region phase treatment trial "
    "surface country stage competition herd troop pen cage tank colony video"
)
FILLER = ENTRANTS | _words("of the code no nr number tag")
_KNOWN = WINNERS | LOSERS | COUNTS | OUTCOMES | NOT_COUNTS | NODES
# Places at a contest, which never mean that the first one won.
SEATS = _words(
    "home/away home/visitor home/visiting home/road host/guest white/black left/right red/blue "
    "heim/gast heim/auswärts weiß/schwarz weiss/schwarz links/rechts domicile/extérieur "
    "domicile/exterieur blancs/noirs gauche/droite local/visitante blancas/negras "
    "izquierda/derecha casa/fora casa/ospite mandante/visitante thuis/uit hemma/borta"
)
SEAT_WORDS = frozenset(word for pair in SEATS for word in pair.split("/"))
_MARKERS = SEATS | _words(
    "1/2 0/1 a/b i/j h/a one/two first/second focal/partner focal/opponent w/b"
)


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
        if len(core := set(tokens(heading)) - FILLER) == 1 and core <= words
    ]
    return sorted(
        found, key=lambda column: (len(tokens(headings[column])), _rest(headings[column]))
    )


def _rest(heading: str) -> list[str]:
    return sorted(set(tokens(heading)) & FILLER)


def sides(headings: Sequence[str]) -> tuple[int, int] | None:
    """The columns of the winner and the loser, or of a verb's subject and object."""
    if not having(headings, SIDES[0][0]) and (found := relation(headings)):
        return found[1:]
    weaker = (WINNERS - SIDES[0][0], LOSERS)
    for first, second in (*SIDES, weaker):
        if (winners := having(headings, first)) and (losers := having(headings, second)):
            return winners[0], losers[0]
    return None


def draw_columns(headings: Sequence[str]) -> list[int]:
    """Those headed draw, is_draw, winner_tie or the like."""
    idle = FILLER | FINAL | SIDES[0][0] | OUTCOMES
    cores = [set(tokens(heading)) - idle for heading in headings]
    return [column for column, core in enumerate(cores) if core and core <= DRAWS]


def is_count(heading: str) -> bool:
    """Whether the whole heading says so: "number of chases" does, and PlyCount does not."""
    words = set(tokens(heading))
    rest = words - COUNTS - {"of", "no", "nb", "edge"}
    if rest and not says_count(heading):
        return False
    return bool(words & COUNTS) and all(re.fullmatch(_CONTESTS, word) for word in rest)


def says_count(heading: str) -> bool:
    """Whether it counts something, be it contests or spectators."""
    words = set(tokens(heading))
    return bool(words & {"count", "counts", "freq", "frequency"}) or {"number", "of"} <= words


def is_not_count(heading: str) -> bool:
    return bool(set(tokens(heading)) & (NOT_COUNTS | WINNERS | LOSERS | DRAWS))


def is_background(heading: str) -> bool:
    """Whether a column surely says when, where or by whom a contest was seen, and no more."""
    words = {word for word in tokens(heading) if not word.isdigit()}
    sure = NOT_COUNTS - BEHAVIOURS - {"x", "rank"} | DRAWS | _SETTING
    return (
        bool(words & sure) and words <= sure | FILLER | {"num", "event", "type"} | WINNERS | LOSERS
    )


def is_known(heading: str) -> bool:
    words = tokens(heading)
    return len(heading) > 1 and bool(words) and set(words) <= _KNOWN


def contestant_pairs(headings: Sequence[str]) -> list[tuple[frozenset[str], int, int]]:
    """Twins that may hold names, such as player1 and player2, plainest first."""
    other = WIN_COUNTS | SCORES | OUTCOMES | SIDES[0][0] | NOT_COUNTS - NODES
    pairs = [pair for pair in twins(headings) if not pair[0] & other]
    return sorted(pairs, key=lambda pair: not pair[0] <= FILLER)


def contestants(headings: Sequence[str]) -> tuple[int, int] | None:
    """Two columns of names that do not say who won."""
    pairs = contestant_pairs(headings)
    return pairs[0][1:] if pairs else None


def says_result(heading: str) -> bool:
    """Whether any word of a heading speaks of a result or a score."""
    words = SIDES[0][0] | SIDES[0][1] | WON | LOST | CHOSEN | OUTCOMES | SCORES
    return not words.isdisjoint(tokens(heading))


def twins(headings: Sequence[str]) -> Iterator[tuple[frozenset[str], int, int]]:
    """Pairs of columns whose headings differ only in a side's marker, with what they share."""
    words = [frozenset(tokens(heading)) for heading in headings[:WIDEST]]
    for first, second in permutations(range(len(words)), 2):
        ours, theirs = words[first] - words[second], words[second] - words[first]
        if len(ours) == 1 and "/".join([*ours, *theirs]) in _MARKERS:
            yield words[first] & words[second], first, second


def relation(headings: Sequence[str]) -> tuple[str, int, int] | None:
    """The verb that two headings say, and the columns of its subject and its object."""
    for verb, words in _ROLES.items():
        subjects, objects = (_in_role(headings, own) for own in words)
        if objects and not subjects:  # as institution is beside degree_institution
            bare = {*tokens(headings[objects[0]])} - words[1]
            subjects = [
                at for at, x in enumerate(headings) if bare & KINDS and {*tokens(x)} == bare
            ]
        if subjects and objects:
            return verb, subjects[0], objects[0]
    return None


def verb_of(first: str, second: str = "") -> str | None:
    """What the headings of two sides say that the first does to the second, if they do."""
    if found := relation([first, second]):
        return opposite(found[0]) if found[1] else found[0]
    for verb, roles in () if second else _ROLES.items():
        for words, said in zip(roles, (verb, opposite(verb)), strict=True):
            if _in_role([first], words):
                return said
    return BEATS if WINNERS.intersection(tokens(first)) - SILENT else None


def verb_for_object(heading: str) -> str | None:
    """What is done to those under a heading such as prey2."""
    words = {word.removesuffix("s") for word in tokens(heading)}
    if words & {"nomination", "nom", "choice", "advice", "like", "named"}:
        return "names"
    return next((verb for verb, (_, objects) in _ROLES.items() if words & objects), None)


def _in_role(headings: Sequence[str], words: frozenset[str]) -> list[int]:
    idle = FILLER | KINDS | {"inst", "doi", "pmid", "common", "taxonomy"}
    spelt = [tokens(re.sub(r"(?i)ph\.?d", "phd ", heading)) for heading in headings[:WIDEST]]
    found = [at for at, own in enumerate(spelt) if (core := {*own} - idle) and core <= words]
    return sorted(found, key=lambda at: (len(spelt[at]), _rest(headings[at])))
