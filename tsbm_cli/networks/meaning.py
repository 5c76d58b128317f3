"""What the edges mean, and so which side of each is on top: by ``data.edge``, by the headings, or
else by an assumption that is stated."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.counts import Counts
from tsbm_cli.text.verbs import BEATS, VERBS, Relation, first_on_top, opposite
from tsbm_cli.text.wording import Notice, some


class Meaning(NamedTuple):
    verb: str = BEATS  # from the first side, as it was read in the end
    assumed: bool = False
    turns: bool = False  # whether the second side is the upper, before any ``data.transpose``

    @property
    def relation(self) -> Relation:
        return VERBS[self.verb]

    def clause(self, first: str, second: str, transpose: bool) -> str:
        """As in "the row cites the column"."""
        upper, lower = (second, first) if self.turns != transpose else (first, second)
        return self.relation.sentence(upper, lower, past=False)


def decide(
    said: str | None,
    data: DataConfig,
    warnings: list[str],
    crossed: bool = False,
    otherwise: str = BEATS,
) -> Meaning:
    """``said`` is the headings' verb, and ``crossed`` that its subject is the later column."""
    verb = data.edge or said or otherwise
    if said and data.edge:
        agrees = _agrees(data.edge, said, crossed)
        verb = VERBS[data.edge].verb(first_on_top(said) == agrees)
        if not agrees:
            warnings.append(
                f"By the headings the other side is on top, but --edge {data.edge} was followed."
            )
    elif said and data.transpose and not VERBS[said].is_contest:
        warnings.append(
            "The headings already say which side is on top, and data.transpose turns that upside "
            "down. Remove it, unless the headings are wrong."
        )
    in_file_order = opposite(verb) if crossed and said and not VERBS[said].is_contest else verb
    return Meaning(
        opposite(in_file_order) if data.transpose else in_file_order,
        assumed=not (said or data.edge or "transpose" in data.model_fields_set),
        turns=not first_on_top(verb),
    )


def _agrees(given: str, said: str, crossed: bool) -> bool:
    """Under cited and citing, both cited-by and cites say what the headings do."""
    in_file_order = first_on_top(given) != crossed
    is_active = given != "loses-to" and not given.endswith("-by")
    by_roles = VERBS[given] is VERBS[said] or first_on_top(given) == VERBS[said].actor_on_top
    return in_file_order == first_on_top(said) or (is_active and by_roles)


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
