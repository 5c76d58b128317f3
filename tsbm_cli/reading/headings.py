"""The one table of headings. A heading has a role only if every word of it is accounted for, so
``Winner (toss)`` and ``Score (half time)`` have none."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

Words = frozenset[str]
WIDEST = 200  # columns in which a role is looked for

# A slash parts the words for the two sides of a pair. Pairs are listed surest first.
_TABLE = {
    # Two sides whose headings say what the first does to the second.
    "won": "winner winners victor winning gewinner sieger gagnant vainqueur ganador vincitore "
    "vencedor winnaar vinnare vinner vinder voittaja zwycięzca vítěz győztes kazanan победитель "
    "勝者 胜者 승자 gewinnerin siegerin gagnante ganadora dominant dom dominator chosen preferred "
    "selected picked accepted better win won / loser losers looser losing defeated verlierer "
    "perdant perdedor perdente verliezer beaten förlorare taper taber häviäjä przegrany poražený "
    "vesztes kaybeden проигравший 敗者 败者 패자 verliererin perdante perdedora vaincu sconfitto "
    "subordinate sub submissive dominated rejected dispreferred unchosen unselected declined "
    "worse lose lost loss",
    "cites": "citing citer / cited citee referenced reference references ref",
    "names": "ego follower nominator respondent voter advisee trustor truster / alter followee "
    "followed nominee nominated votee advisor adviser trustee friend",
    "eats": "predator predators consumer consumers con cons / prey resource resources res",
    "hires-from": "employer employing hiring hirer placement / phd doctorate doctoral degree "
    "training",
    "acts": "actor aggressor agressor initiator attacker displacer supplanter akteur acteur attore "
    "angreifer agresseur agresor / recipient receiver reactor victim target recip displaced "
    "supplanted defender empfänger receveur récepteur receptor ricevente opfer victime víctima",
    # Two sides of an arrow that could mean anything.
    "arrow": "source src from origin sender giver emisor émetteur u / target dst dest to "
    "destination receiver recipient receptor récepteur v",
    # Two sides, of which the first may have an advantage.
    "home": "home host h heim domicile local casa mandante thuis hemma / away visitor visiting "
    "road guest a v gast auswärts extérieur exterieur visitante fora ospite uit borta",
    "white": "white w weiß weiss blancs blancas / black b schwarz noirs negras",
    "left": "left links gauche izquierda / right rechts droite derecha",
    "red": "red r / blue b",
    # Two sides alike. Beside an opponent, the first side needs no word.
    "against": "focal own my for / opponent opp opposition rival against versus vs gegner "
    "adversaire oponente partner other",
    "numbered": "1 a i x one first / 2 b j y two second",
    "from zero": "0 / 1",
    # Whole headings for two columns of numbers, each of one side.
    "two scores": "fthg hg gf pf / ftag ag ga pa",
    "two counts": "wins w_ij / losses w_ji",
    # Single columns.
    "choice": "choice preference selection vote",
    "result": "outcome result results res ftr wl verdict decision ergebnis resultat résultat "
    "resultado risultato uitslag tulos wynik ausgang результат success successful gewonnen sieg",
    "score": "score scores scored goals goal points pts runs ft tore punkte buts goles gols gol "
    "puntos punti marcador placar doelpunten mål endstand",
    "count": "count counts cnt n nb freq frequency frequencies wins victories siege victoires "
    "victorias interactions fights citations encounters occurrences bouts contests migrants "
    "hires anzahl nombre attacks bites chases displacements pecks supplants threats",
    "margin": "margin diff difference differential mov gd",
    "amount": "weight weights value total number num times",  # as often not a count
    "draws": "draw draws drawn tie ties tied undecided remis unentschieden empate nul t_ij",
    "date": "date datetime timestamp datum fecha data dato päivä дата when",
    "venue": "venue location loc wloc lloc site ground where ha homeaway field court ice color "
    "colour at",
    "neutral": "neutral",
    "behaviour": "behaviour behavior behaviours behaviors behav act action interaction type "
    "verhalten comportement comportamiento conducta comportamento gedrag",
    "relation": "relation relationship layer network kind",
    "question": "question study criterion attribute dimension",
    "level": "level taxonomy aggregation scope",
    "sign": "sign rating sentiment trust polarity",
    "nomination": "nomination nom choice advice like named",
    "dislike": "dislike dislikes disliked least enemy enemies foe foes reject rejects rejection "
    "rejections avoid avoids hate hates negative antipathy",
    "closed group": "class classroom form school village ward room house dormitory klasse klas "
    "classe clase turma schule école escuela",
    "any group": "group team cohort section site unit",  # of which one may belong to several
    "wave": "wave term semester round occasion timepoint time t year phase period session welle "
    "vague ola",
    "sex": "sex gender female male girl boy",
    # Events of three or more, and teams.
    "place": "place position pos rank finish finishing ranking placement placing platz rang",
    "higher": "accuracy acc f1 auc precision recall correct reward",
    "lower": "error err rmse mse mae perplexity strokes penalties",
    "event": "race heat game match event round dataset task benchmark ballot voter judge "
    "respondent problem instance contest tournament block prompt query stage election rennen",
    "entrant": "driver rider runner horse racer athlete skier skater swimmer player contestant "
    "competitor participant entrant candidate item model method classifier algorithm system solver "
    "product variety alternative",
    "side": "team side squad colour color",
    "replicate": "iteration run seed fold repeat repetition replicate rep",
    "ordinal": "first second third fourth fifth sixth st nd rd th gold silver bronze",
    "ally": "supporter supporters ally allies helper partner teammate",
    "extremes": "best most / worst least",
    "totals": "total totals sum sums summe gesamt totale somme suma",
    # One of these words is enough to show that a column says only when, where or with what.
    "background": "date time datetime timestamp year month week day hour minute minutes second "
    "seconds season period session id row index unnamed seq sequence obs observation observer "
    "observers event trial round group site code age sex gender rank mass size duration "
    "intensity note notes comment comments location match game bout judge rater annotator worker "
    "task venue place city tournament league div division referee attendance rating elo seed odds "
    "temperature temp start stop end datum fecha jahr zeit uhrzeit heure hora ort notiz "
    "bemerkung remarks url link dist distance length cost context weather species breed habitat "
    "area plot region phase treatment surface country stage competition herd troop pen cage tank "
    "colony video height kg g cm m ms hz speed humidity frame block board table leg matchday "
    "prompt sample key label price fee salary wage position tier wk yr rk rd",
    # Words that change no heading's meaning.
    "nodes": "journal paper article author field patent case institution university department "
    "school country firm species pupil student team player club model item blog",
    "filler": "id ids name names node nodes ind individual individuals animal label option "
    "candidate contestant competitor fighter athlete user subject system spieler mannschaft joueur "
    "équipe equipe jugador equipo squadra giocatore of the code no nr tag inst doi pmid common "
    "taxonomy",
    "final": "match game contest fight bout final full time ft overall side is has did who edge "
    "interaction encounter event observation aggression attack agonistic aggressive dominance",
}


def _words(text: str) -> Words:
    return frozenset(text.split())


PAIRS = {
    role: (_words(text.split("/")[0]), _words(text.split("/")[1]))
    for role, text in _TABLE.items()
    if "/" in text
}
WORDS = {role: _words(text.replace("/", " ")) for role, text in _TABLE.items()}
SIDES = tuple(role for role in PAIRS if not role.startswith(("two ", "extremes")))
SEATS = ("home", "white", "left", "red")
VERBS = ("cites", "names", "eats", "hires-from")
IDLE = WORDS["filler"] | WORDS["nodes"]
_KNOWN = frozenset().union(*WORDS.values())
_RESULTS = WORDS["won"] | WORDS["choice"] | WORDS["result"] | WORDS["score"]


class Sides(NamedTuple):
    role: str  # of the pair in the table, or "" for two columns that only share their values
    first: int
    second: int

    @property
    def pair(self) -> tuple[int, int]:
        return self.first, self.second


@lru_cache(maxsize=4096)
def tokens(heading: str) -> tuple[str, ...]:
    """``WinnerID`` and ``winner_id`` both give winner, id."""
    text = re.sub(r"(?i)ph\.?d", " phd ", heading[:100])
    text = re.sub(r"(?i)no[tn][ _.-]?(chosen|selected|preferred|picked)", " rejected ", text)
    if text.casefold() in _KNOWN:
        return (text.casefold(),)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text)
    text = re.sub(r"(?<=[a-z]{4})(?=(id|name|team)$)", " ", text.casefold())
    return tuple(re.findall(r"[^\W\d_]+|\d+", text))


def words(heading: str) -> Words:
    return frozenset(tokens(heading))


def is_role(found: Words, *roles: str) -> bool:
    """Whether these words, but for those that change nothing, are all of these roles."""
    own = frozenset().union(*(WORDS[role] for role in roles))
    return bool(found & own) and found <= own | IDLE | WORDS["final"]


def is_known(heading: str) -> bool:
    return len(heading) > 1 and bool(found := words(heading)) and found <= _KNOWN


def is_count(heading: str) -> bool:
    """A match count is one, but a match number is not."""
    found = words(heading)
    is_amount = bool(found) and found - {"edge"} <= WORDS["amount"]
    return is_amount or (bool(found & WORDS["count"]) and is_role(found, "count", "amount"))


def says_result(heading: str) -> bool:
    """Whether any word of a heading speaks of a result or a score."""
    return not _RESULTS.isdisjoint(tokens(heading))


def is_side(heading: str, role: str, side: int) -> bool:
    own, found = PAIRS[role][side], words(heading)
    return bool(found & own) and found <= own | IDLE | {"number"} and not "".join(found).isdigit()


def sides(headings: Sequence[str]) -> Iterator[Sides]:
    """Each two columns that are headed as the two sides, surest first."""
    headed = list(enumerate(headings[:WIDEST]))
    for role in SIDES:
        first, second = ([at for at, x in headed if is_side(x, role, side)] for side in (0, 1))
        if second and not first and role in ("against", *VERBS):  # as in team and opponent
            first = [at for at, x in headed if words(x) and words(x) <= IDLE and words(x) != {"id"}]
        found = [Sides(role, a, b) for a in first for b in second if a != b]
        if role in VERBS and not any(words(headings[at]) & WORDS[role] for at in first):
            # as institution is beside degree_institution
            found = [x for x in found if words(headings[x.first]) < words(headings[x.second])]

        def unlike(pair: Sides) -> tuple[int, int]:
            a, b = (words(headings[at]) for at in pair.pair)
            return len((a ^ b) & IDLE), len(a | b)

        least = min((unlike(pair)[0] for pair in found), default=0)
        yield from sorted((pair for pair in found if unlike(pair)[0] == least), key=unlike)


def verb_of(first: str, second: str = "") -> tuple[str, bool] | None:
    """The verb that one or two captions say, and whether the first is its object."""
    for role in ("won", "acts", *VERBS):
        for side in (0, 1):
            if is_side(first, role, side) and (not second or is_side(second, role, 1 - side)):
                return role if role in VERBS else "beats", bool(side)
    return None
