"""The questions that follow the ranks, in words and tables."""

from collections.abc import Iterator

from tsbm_cli.answers.answer import Group, Profile
from tsbm_cli.answers.ranking import Ranking
from tsbm_cli.answers.traits import LEVEL
from tsbm_cli.text.wording import some
from tsbm_cli.views.answer.communities import distinct_communities
from tsbm_cli.views.hierarchy import p_text
from tsbm_cli.views.lines import Line
from tsbm_cli.views.tables import Column, Table

_ENOUGH = 0.9  # a reliability, above which the screen does not ask for more data
_PATTERNS = {
    "close_competitors": "those just below them (close competitors)",
    "bullying": "those far below them (bullying)",
}


def _listed(traits: list[str]) -> str:
    return (
        f"{some(traits[:-1], 4)} and {some(traits[-1:])}"
        if 1 < len(traits) <= 5
        else some(traits, 5)
    )


def follow_up_lines(ranking: Ranking) -> Iterator[Line]:
    answer = ranking.answer
    said_of = (
        ("tier", "community") if answer.communities and distinct_communities(ranking) else ("tier",)
    )
    if found := [x for x in answer.profiles if x.found and x.of in said_of]:
        kinds = {"tier": "The tiers", "community": "The communities"}
        said = (
            f"{subject} differ in {_listed([x.trait for x in found if x.of == of])}."
            for of, subject in kinds.items()
            if any(profile.of == of for profile in found)
        )
        yield Line("profiles", " ".join(said))
    if answer.targeting and answer.targeting.pattern and not ranking.network.roles:
        whom, p_value = _PATTERNS[answer.targeting.pattern], p_text(answer.targeting.p_value)
        yield Line("targeting", f"Individuals contest most with {whom}, {p_value}.")
    if (
        answer.effort
        and answer.hierarchy.ordered
        and (answer.statistics.reliability or 1) < _ENOUGH
    ):
        yield Line("effort", effort_sentence(ranking))


def effort_sentence(ranking: Ranking) -> str:
    *first, last = (f"{step.reliability:.2f}" for step in ranking.answer.effort)
    *times, most = (str(step.times) for step in ranking.answer.effort)
    return (
        f"With {', '.join(times)} or {most} times the data, expect a reliability of "
        f"{', '.join(first)} or {last}."
    )


def targeting_sentence(ranking: Ranking) -> str:
    if (found := ranking.answer.targeting) is None or ranking.network.roles:
        return ""
    whom = _PATTERNS.get(found.pattern or "", "no particular part of those below them")
    return (
        f"Individuals contested most with {whom}, by a test that permutes the individuals while "
        f"keeping each dyad's number of contests ({p_text(found.p_value)}, at a significance level "
        f"of {LEVEL}; the patterns are those of Hobson et al. 2021)."
    )


def follow_up_sentences(ranking: Ranking) -> Iterator[str]:
    """For the methods paragraph."""
    answer = ranking.answer
    if answer.traits_p_value is not None and answer.explained:
        how = "by permuting them against ranks that were fitted without them"
        if ranking.run.config.pair_terms:
            how = "by a Wald test on the posterior of those effects"
        yield (
            f"Together the traits explained {answer.explained.mean:.0%} of the variance of the "
            "scores, after correcting for the error in their effects. We tested them "
            f"{how} ({p_text(answer.traits_p_value)})."
        )
    if answer.profiles:
        yield (
            "We tested whether each trait differed along the order or among communities by "
            f"permutation, at a significance level of {LEVEL} with Bonferroni's correction."
        )
    if answer.steepness and ranking.words.is_contest:
        yield (
            "We measured steepness as the slope, against rank, of each individual's expected wins "
            f"against all others under the model: {answer.steepness.mean:.2f} (95% credible "
            f"interval {answer.steepness.lower:.2f} to {answer.steepness.upper:.2f})."
        )
    if answer.hierarchy.found:
        yield from filter(None, [targeting_sentence(ranking)])


def profiles_table(ranking: Ranking) -> Table:
    columns = [
        Column("Trait", key="trait"),
        Column("Among", key="of"),
        Column("p", ".3f", "p_value"),
    ]
    columns += [Column("Clear", "s", "found"), Column("In each, from the first", key="groups")]
    rows = [(x.trait, x.of, x.p_value, x.found, _described(x)) for x in ranking.answer.profiles]
    of_tiers = "which for tiers uses ranks that were fitted without the traits"
    if ranking.run.config.pair_terms:
        of_tiers = "or for tiers from a Wald test of the trait's effect"
    note = (
        "Each group has its mean, or its commonest level. The p-value is from a permutation test, "
        f"{of_tiers}. Clear allows for the number of tests."
    )
    return Table("The traits of each group", columns, rows, note)


def _described(profile: Profile) -> str:
    def one(group: Group) -> str:
        if group.shares:
            level = max(group.shares, key=group.shares.__getitem__)
            return f"{level} ({group.shares[level]:.0%})"
        return "none known" if group.mean is None else f"{group.mean:.4g}"

    return "; ".join(map(one, profile.groups[:12])) + ("; …" if len(profile.groups) > 12 else "")
