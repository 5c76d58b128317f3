"""What the traits say: their effects on the score, and who is in each tier and community."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.draws import LadderDraws
from tsbm_cli.engine.samplers.starts import strength
from tsbm_cli.engine.summaries.association import association_p_value, indicators
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.runs.summaries import interval
from tsbm_cli.runs.traits import MISSING

LEVEL = 0.025  # of the overall test, and of all the profiles together
_MOST_LEVELS, _MOST_TRAITS = 30, 12  # in profiles


def trait_effects(run: StoredRun, ladder: LadderDraws) -> dict[str, Any]:
    """Each effect, in log-odds for a unit of its trait or against its reference level."""
    design = run.traits
    if design is None or ladder.effect is None:
        return {"traits": [], "traits_missing": [], "explained": None, "traits_p_value": None}
    own = dict(zip(design.terms, ladder.effect.T, strict=True))
    base = {x.trait: effect for x, effect in own.items() if x.level and x.level == x.reference}
    effects: list[dict[str, Any]] = [
        {"trait": term.trait, "level": term.level}
        | interval((effect - base.get(term.trait, 0)) / term.scale)
        | {"reference": term.reference, "sd": term.scale if term.level is None else None}
        for term, effect in own.items()
        if not term.level or term.level != term.reference
    ]
    p_value = association_p_value(design.values, blind_ranks(run), np.random.default_rng(0))
    explained = _explained(design.values, np.array(design.pools) >= 0, ladder)
    return {
        "traits": [effect for effect in effects if not effect["trait"].endswith(MISSING)],
        "traits_missing": [effect for effect in effects if effect["trait"].endswith(MISSING)],
        "explained": explained,
        "traits_p_value": p_value,
    }


def _explained(values: Floats, pooled: Any, ladder: LadderDraws) -> dict[str, float]:
    """The error in an effect passes for variance explained: once in its estimate, unless that is
    shrunk, and once more in each draw. The upper limit is left as it was, to be safe."""
    assert ladder.effect is not None
    errors = np.atleast_2d(np.cov(ladder.effect.T, ddof=0)) * (values.T @ values / len(values))
    raw, rest = ladder.explained_variance(values), ladder.spread**2
    real = raw * max(1 - errors.sum(axis=1) @ np.where(pooled, 1, 2) / raw.mean(), 0)
    found = interval(real / (real + rest))
    return found | {"upper": interval(raw / (raw + rest))["upper"]}


def blind_ranks(run: StoredRun) -> Floats:
    """A column of ranks that owe nothing to the traits, which a valid test of them needs."""
    counts = run.network.counts
    if blind := next((x for x in run.models if run.spec(x).traits is None), None):
        return np.array([[node["rank"]] for node in run.summary(blind)["nodes"]])
    if run.is_of_choices:
        return np.sqrt(np.bincount(counts.winner, np.sqrt(counts.count), counts.n_nodes))[:, None]
    return strength(counts)[:, None]


def profiles(run: StoredRun, nodes: Ints, groups: dict[str, Ints]) -> list[dict[str, Any]]:
    """``groups`` has the tier and any community of each of ``nodes``, from 0."""
    groups = {of: group for of, group in groups.items() if group.any()}
    known = [*run.network.attributes.items()][:_MOST_TRAITS]
    found = [x for name, values in known for x in _profiles(run, name, values, nodes, groups)]
    return [profile | {"found": profile["p_value"] <= LEVEL / len(found)} for profile in found]


def _profiles(
    run: StoredRun, name: str, values: Sequence[Any], nodes: Ints, groups: dict[str, Ints]
) -> Iterator[dict[str, Any]]:
    has = np.array([values[node] is not None for node in nodes])
    own = np.array([values[node] for node in nodes[has]])
    levels, level = np.unique(own, return_inverse=True)
    is_number = own.dtype.kind == "f"
    if len(levels) < 2 or (not is_number and len(levels) > min(_MOST_LEVELS, len(own) / 2)):
        return
    for of, group in groups.items():
        place = (
            blind_ranks(run)[nodes[has]] if of == "tier" else indicators(group[has].clip(max=50))
        )
        trait = level[:, None].astype(float) if is_number else indicators(level)
        described = []
        for number in range(group.max() + 1):
            members = own[group[has] == number]
            shares = {x: n / len(members) for x, n in sorted(Counter(members.tolist()).items())}
            mean = float(members.mean()) if is_number and len(members) else None
            described.append(
                {"group": number + 1, "n": len(members)}
                | ({"mean": mean} if is_number else {"shares": shares})
            )
        p_value = association_p_value(trait, place, np.random.default_rng(0))
        yield {"trait": name, "of": of, "p_value": p_value, "groups": described}
