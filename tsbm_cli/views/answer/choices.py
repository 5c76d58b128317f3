"""What an answer says of who is sought, of closed groups, and of who chooses whom."""

import math
from collections.abc import Iterator

from tsbm_cli.answers.answer import Homophily
from tsbm_cli.answers.ranking import Ranking
from tsbm_cli.answers.result import Result
from tsbm_cli.engine.model.likeness import LEVEL_SD
from tsbm_cli.engine.model.spec import EFFECT_SD, MEDIAN_SPREAD
from tsbm_cli.text.wording import listed, plural, some
from tsbm_cli.views.console import listed_name
from tsbm_cli.views.lines import Line
from tsbm_cli.views.tables import Column, Table, interval_column


def group_name(ranking: Ranking, component: int) -> str:
    names = ranking.answer.component_names
    return f"Group {listed_name(names[component - 1]) if names else component}"


def sought_lines(ranking: Ranking) -> Iterator[Line]:
    answer, words, counts = ranking.answer, ranking.words, ranking.network.counts
    if not ranking.run.is_of_choices:
        return
    if answer.hierarchy.ordered:
        text = f"The score is how much each is {words.chosen} by others."
        yield Line("standing", f"{text} Naming many neither raises nor lowers it.")
    if len(answer.components) > 1:
        text = (
            f"The {words.nodes} form {len(answer.components):,} closed groups"
            f"{'' if answer.component_names else ' that share no ' + words.edge}. Ranks, tiers and "
            "communities are within a group, and effects are pooled over them all."
        )
        yield Line("closed_groups", text)
    if (n_absent := int((counts.losses == 0).sum())) and not ranking.network.edge.startswith(
        "cite"
    ):
        text = (
            f"{plural(n_absent, words.node)} named no one, and may not have answered. Anyone can "
            "be named, but the reciprocity counts only those who answered."
        )
        yield Line("absent", text)


def pair_lines(ranking: Ranking) -> Iterator[Line]:
    answer, words = ranking.answer, ranking.words
    for found in answer.homophily:
        if found.lower > 0 or found.upper < 0:
            yield Line("homophily", _homophily(found, words.chosen))
    if unclear := [x.trait for x in answer.homophily if x.lower <= 0 <= x.upper]:
        text = f"Being alike in {some(unclear, 8)} has no clear effect on who is {words.chosen}."
        yield Line("homophily", text)
    if answer.returned and answer.returned.lower > 0:
        chance = answer.returned.chance
        text = (
            f"{words.edges.capitalize()} tend to be returned: {chance.mean:.0%} of them "
            f"({chance.lower:.0%} to {chance.upper:.0%}) for that reason alone."
        )
        if _communities_explain_returns(ranking):
            text = (
                f"More {words.edges} are returned than the traits explain, but not clearly more "
                "than the communities do."
            )
        yield Line("returned", text)
    if answer.traits_confounded:
        is_partly = any(x.trait in answer.traits_confounded for x in answer.traits)
        text = (
            f"The effect of {'some levels of ' if is_partly else ''}"
            f"{some(answer.traits_confounded, 8)} cannot be estimated, since it cannot be told "
            "from the differences between the groups."
        )
        yield Line("confounded", text)


def _communities_explain_returns(ranking: Ranking) -> bool:
    """The model has no communities, so it takes their mutual pairs for returned choices."""
    found, n_edges = ranking.answer.statistics, len(ranking.network.counts.count)
    seen, expected = found.reciprocity or 0, found.reciprocity_expected or 0
    is_divided = len(ranking.answer.communities or ()) > len(ranking.answer.components)
    return is_divided and seen - expected < 2 * math.sqrt(2 * expected * (1 - expected) / n_edges)


def _homophily(found: Homophily, chosen: str) -> str:
    times, lower, upper = (
        f"{math.exp(x * (found.sd or 1)):,.2f}" for x in (found.mean, found.lower, found.upper)
    )
    who = (
        f"of the same {found.trait}"
        if found.sd is None
        else f"nearer in {found.trait} by {found.sd:.3g}"
    )
    return f"One who is {who} is {times} times as likely to be {chosen} ({lower} to {upper})."


def homophily_table(ranking: Ranking) -> Table:
    answer = ranking.answer
    columns = [Column("Term", key="term"), Column("Effect", "z.3g", "mean")]
    columns += [interval_column("z.3g"), Column("Clear", "s", "excludes_zero")]
    terms = [(f"{'Same' if x.sd is None else 'Nearer in'} {x.trait}", x) for x in answer.homophily]
    rows = [
        (name, x.mean, (x.lower, x.upper), x.lower > 0 or x.upper < 0)
        for name, x in [*terms, *([("Returned", answer.returned)] if answer.returned else [])]
    ]
    note = (
        "Homophily is on the scale of the score, for a shared category or for one unit of a "
        "number. Returned is the log odds ratio between choosing someone and being chosen by them."
    )
    return Table("Homophily and returned choices", columns, rows, note)


def sought_sentences(result: Result) -> Iterator[str]:
    words, spec = result.words, result.run.spec("ladder")
    has_affinity = bool(result.run.config.communities) and not spec.pair_terms
    sampling = (
        "without replacement" if result.network.counts.is_binary else "in bouts of log-series size"
    )
    model = f"which takes the number of choices that each {words.node} made as given, and in which"
    more = ", times an affinity if they share a community" if has_affinity else ""
    if spec.pair_terms:
        model = f"in which each {words.node} makes choices at a rate of its own, and"
        more = ", among the members of the chooser's group" if result.run.component.any() else ""
    yield (
        f"We fitted a Bayesian discrete choice model, {model} others are {words.chosen} "
        f"({sampling}) with probability proportional to the exponential of their score{more}. The "
        f"scores had a normal prior, whose standard deviation was log-normal (median "
        f"{MEDIAN_SPREAD:g}, log-scale 1)."
    )
    if has_affinity:
        yield "They were averaged over posterior draws of the communities."
    if spec.likenesses:
        yield (
            f"The chooser's likeness in {listed([x.trait for x in spec.likenesses])} was added to "
            "the score, as a shared category or as minus the standardised gap in a number, with "
            f"normal priors (SD {EFFECT_SD:g}) on its effects. The levels of a small category "
            f"could depart from its homophily (SD {LEVEL_SD})."
        )
    if spec.pair_terms:
        yield (
            "A choice was also returned with a probability that was 0 or uniform, at even prior "
            "odds. Those who named no one were treated as not having answered."
        )


def pair_sentences(ranking: Ranking) -> Iterator[str]:
    """For the methods paragraph."""
    answer = ranking.answer
    for x in answer.homophily:
        yield (
            f"Homophily in {x.trait} was {x.mean:z.3g} (95% credible interval {x.lower:z.3g} to "
            f"{x.upper:z.3g})."
        )
    if found := answer.returned:
        yield (
            f"The log odds ratio of returning a choice was {found.mean:.2f} ({found.lower:.2f} to "
            f"{found.upper:.2f})."
        )
    yield from (line.text for line in pair_lines(ranking) if line.kind == "confounded")
