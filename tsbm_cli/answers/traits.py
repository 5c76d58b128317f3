"""What the traits say: their effects on the score, and who is in each tier and community."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, cast

import numpy as np
import scipy

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.draws import LadderDraws
from tsbm_cli.engine.samplers.starts import strength
from tsbm_cli.engine.summaries.association import association_p_value, indicators
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.runs.summaries import interval
from tsbm_cli.runs.traits import MISSING, Term

LEVEL = 0.025  # of the overall test, and of all the profiles together
_MOST_LEVELS, _MOST_TRAITS = 30, 12  # in profiles


def trait_effects(run: StoredRun, ladder: LadderDraws) -> dict[str, Any]:
    """Each effect, in log-odds for a unit of its trait or against its reference level."""
    design = run.traits
    none: dict[str, Any] = {
        "traits": [],
        "traits_missing": [],
        "explained": None,
        "traits_p_value": None,
        "traits_confounded": [],
    }
    if design is None or ladder.effect is None:
        return none
    found, confounded = _contrasts(run, ladder)
    none["traits_confounded"] = list(dict.fromkeys(term.trait for term in confounded))
    if not found:
        return none
    effects: list[dict[str, Any]] = [
        {"trait": term.trait, "level": term.level}
        | interval(effect / term.scale)
        | {"reference": term.reference, "sd": term.scale if term.level is None else None}
        for term, effect in found.items()
    ]
    if run.config.pair_terms:
        p_value = _wald_p_value([*found.values()])
    else:
        p_value = association_p_value(design.values, blind_ranks(run), np.random.default_rng(0))
    return none | {
        "traits": [effect for effect in effects if not effect["trait"].endswith(MISSING)],
        "traits_missing": [effect for effect in effects if effect["trait"].endswith(MISSING)],
        "explained": _explained(design.values, np.array(design.pools) >= 0, ladder),
        "traits_p_value": p_value,
    }


def _contrasts(run: StoredRun, ladder: LadderDraws) -> tuple[dict[Term, Floats], list[Term]]:
    """Draws of each term's effect against its reference, and the terms that have none because
    only differences between closed groups could show it."""
    assert run.traits and ladder.effect is not None
    terms, values = run.traits.terms, run.traits.values
    base = {x.trait: at for at, x in enumerate(terms) if x.level and x.level == x.reference}
    seen = np.linalg.pinv(values.T @ values, 1e-10, hermitian=True) @ (values.T @ values)
    found, confounded = {}, []
    for at, term in enumerate(terms):
        contrast = np.eye(len(terms))[at] - (np.arange(len(terms)) == base.get(term.trait))
        if (
            run.component.any()
            and run.config.pair_terms
            and not np.allclose(seen @ contrast, contrast, atol=1e-4)
        ):
            confounded.append(term)
        elif contrast.any():
            found[term] = ladder.effect @ contrast
    return found, confounded


def _wald_p_value(effects: Sequence[Floats]) -> float:
    """Shuffling a trait would break its homophily too, so the posterior has to judge it."""
    mean, covariance = np.mean(effects, axis=1), np.atleast_2d(np.cov(effects))
    return float(
        scipy.special.chdtrc(len(mean), mean @ np.linalg.pinv(covariance, hermitian=True) @ mean)
    )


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
    effects = None
    if run.config.pair_terms:
        ladder = cast(LadderDraws, run.draws("ladder"))
        effects = _contrasts(run, ladder)[0] if run.traits else {}
        known = [(name, x) for name, x in known if any(term.trait == name for term in effects)]
    found = [
        x for name, values in known for x in _profiles(run, name, values, nodes, groups, effects)
    ]
    return [profile | {"found": profile["p_value"] <= LEVEL / len(found)} for profile in found]


def _profiles(
    run: StoredRun,
    name: str,
    values: Sequence[Any],
    nodes: Ints,
    groups: dict[str, Ints],
    effects: dict[Term, Floats] | None,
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
        if effects is not None and of == "tier":
            p_value = _wald_p_value([x for term, x in effects.items() if term.trait == name])
        else:
            closed = None if effects is None else run.component[nodes[has]]
            p_value = association_p_value(trait, place, np.random.default_rng(0), closed)
        yield {"trait": name, "of": of, "p_value": p_value, "groups": described}
