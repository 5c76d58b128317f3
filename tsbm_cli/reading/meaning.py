"""What the edges mean. One verb, from the first side to the second, says which is on top."""

from collections.abc import Iterable, Sequence

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.reading import headings
from tsbm_cli.text.verbs import BEATS, DISLIKE, VERBS, first_on_top, opposite
from tsbm_cli.text.wording import Notice, plural, some

EXAMPLES = 3  # rows that are put into words
# For an arrow that could mean anything, likeliest first.
_USUAL_VERBS = ("beats", "names", "cites", "loses-to", "places-at", "eaten-by")
ANY_VERB = [{"edge": verb} for verb in _USUAL_VERBS]
OTHER_VERBS = f"--edge also takes {some((x for x in VERBS if x not in _USUAL_VERBS), 6)}."


def verb_in(data: DataConfig) -> str:
    return opposite(data.edge or BEATS) if data.transpose else data.edge or BEATS


def is_stated(data: DataConfig) -> bool:
    return bool(data.edge) or "transpose" in data.model_fields_set


def reconciled(said: str, given: str | None, crossed: bool, warnings: list[str]) -> str:
    """The verb from the headings' subject, where they say one and the user may have given another.
    ``crossed`` says that the subject is the later column. Under cited and citing, both cited-by
    and cites agree with the headings."""
    if not given:
        return said
    in_file_order = first_on_top(given) != crossed
    is_active = given != "loses-to" and not given.endswith("-by")
    by_roles = VERBS[given] is VERBS[said] or first_on_top(given) == VERBS[said].actor_on_top
    agrees = in_file_order == first_on_top(said) or (is_active and by_roles)
    if not agrees:
        warnings.append(
            f"By the headings the other side is on top, but --edge {given} was followed."
        )
    return VERBS[given].verb(first_on_top(said) == agrees)


def as_felt(verb: str, said: Iterable[str], weights: str | None) -> str:
    """Nominations are dislikes if they are the negative ones, or all their names say so."""
    called = [headings.words(text) & headings.WORDS["dislike"] for text in said]
    if VERBS[verb] is VERBS["names"] and (weights == "negative" or (called and all(called))):
        return DISLIKE.verb(first_on_top(verb))
    return verb


def clause(verb: str, first: str, second: str) -> str:
    """As in "the row cites the column"."""
    upper, lower = (first, second) if first_on_top(verb) else (second, first)
    return VERBS[verb].sentence(upper, lower, past=False)


def in_words(verb: str, first: str, second: str, times: Ints) -> str:
    """One row, as in "Ada beat Bo 3 times". ``times`` has the first side on top, draws, and the
    second on top."""
    told = VERBS[verb].sentence(first, second), f"{first} and {second} drew"
    clauses = zip((*told, VERBS[verb].sentence(second, first)), times.tolist(), strict=True)
    return ", and ".join(
        f"{text} {plural(n, 'time')}" if times.sum() > 1 else text for text, n in clauses if n
    )


def assumption(labels: Sequence[str], counts: Counts, verb: str, top: int | None = None) -> Notice:
    """On a real edge, and the record of the node on top."""
    relation = VERBS[verb]
    top = int(np.argmax(counts.wins - counts.losses)) if top is None else top
    edge = int(np.argmax(counts.count + (counts.winner == top) * counts.count.max()))
    upper, lower, name = (some([labels[x]]) for x in (counts.winner[edge], counts.loser[edge], top))
    record = relation.record(int(counts.wins[top]), int(counts.losses[top]))
    others = "cites, names, hires-from, eaten-by or loses-to" if relation.is_contest else BEATS
    return Notice(
        "The data do not say what an edge means, so it was assumed that the first "
        f'{relation.does} the second, as in "{relation.sentence(upper, lower)}". That puts {name} '
        f"on top ({record}). To turn the order over, add --edge {others}. To keep it, add "
        f"--edge {verb}.",
        "edge",
    )
