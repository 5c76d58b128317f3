"""The sought score with pair terms against NumPyro's NUTS, on the lawyers' advice.

The rate is the bulk ESS of the worst score, effect or homophily over CPU seconds, as in ``nuts``.
NUTS cannot give the chance of a return a mass at 0, where this posterior has none. Nor can it sum
over which choices were only returned in the weight that each chooser left, so it gets its mean.
"""

import numpy as np

import tsbm_cli
from benchmarks import nuts
from benchmarks.measuring import HERDS, header, on_all_cores, row
from tsbm_cli.engine.model.likeness import LEVEL_SD
from tsbm_cli.engine.model.spec import EFFECT_SD, ModelSpec
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.summaries.convergence import diagnose
from tsbm_cli.runs.run import load_run

FOLDER, SEEDS = HERDS.parent / "networks", [1, 2, 3]
FORMS = [
    f"{centring} zero-sum{mass}"
    for centring in ("centred", "non-centred")
    for mass in ("", " dense")
]


def theirs(named: np.ndarray, spec: ModelSpec, form: str) -> tuple[list[float], np.ndarray]:
    n_nodes, answered, everyone = len(named), named.any(axis=1), np.arange(len(named))
    alike = [x.between(everyone, np.ones(n_nodes)) for x in spec.likenesses]
    levels = [
        x * share[:, None]
        for x, own in zip(alike, spec.likenesses, strict=True)
        for share in own.departures()
    ]
    features, sd = (
        np.array(alike + levels),
        np.repeat([EFFECT_SD, LEVEL_SD], [len(alike), len(levels)]),
    )
    brake = 1 + 0.05 / named.sum(axis=1).clip(1)
    mutual, one_way = np.nonzero(np.triu(named & named.T)), np.nonzero(named & ~named.T)

    def model() -> None:
        import jax
        import jax.numpy as jnp
        import numpyro
        from numpyro import distributions

        effect = numpyro.sample(
            "effect", distributions.Normal(0, EFFECT_SD).expand(spec.traits.shape[1:])
        )
        score = nuts.sample_scores(n_nodes, form) + spec.traits @ effect
        homophily = numpyro.sample("homophily", distributions.Normal(0, sd))
        rate = (
            numpyro.sample("rate", distributions.Exponential(np.where(answered, 1e-4, 1)))
            * answered
        )
        chance = numpyro.sample("chance", distributions.Uniform(0, 1))
        share = jax.nn.softmax(
            score + jnp.tensordot(homophily, features, 1) - 1e9 * np.eye(n_nodes)
        )
        single, ours, back = (
            jnp.expm1(rate[i] * share[i, j]) for i, j in (one_way, mutual, mutual[::-1])
        )
        total = jnp.log(single).sum() + jnp.log(ours * back + chance * (ours + back)).sum()
        returned = chance * back / (ours * back + chance * (ours + back))
        theirs = chance * ours / (ours * back + chance * (ours + back))
        own = jnp.asarray(named, float).at[mutual].add(-returned).at[mutual[::-1]].add(-theirs)
        total += jnp.log1p(-(own * share).sum(axis=1)).sum()
        numpyro.factor(
            "named", total + answered[one_way[1]].sum() * jnp.log1p(-chance) - rate @ brake
        )
        numpyro.deterministic("kept", jnp.r_[effect, homophily[: len(alike)], chance, score])

    chains = nuts.timed_chains(model, SEEDS, form, lambda sites: sites["kept"])
    return [_worst(x[None]) / seconds for x, seconds in chains], np.vstack([x for x, _ in chains])


def _worst(draws: np.ndarray) -> float:
    return diagnose({"all": draws}).ess["all"]


def main() -> None:
    if not FOLDER.is_dir():
        return print(f"No networks in {FOLDER}, so this is skipped.")
    options = {"edge": "names", "traits": FOLDER / "law_advice_nodes.csv", "communities": False}
    fitted = tsbm_cli.rank(FOLDER / "law_advice.csv", **options)
    run = load_run(fitted.path)
    spec, counts, rates = run.spec("ladder"), run.network.counts, []
    for seed in SEEDS:
        found = sample(counts, spec, SamplerSettings(seed=seed, for_order=True))
        draws = found.draws
        ours = np.column_stack([draws.effect, draws.homophily, draws.p_return, draws.score])
        rates.append(_worst(ours.reshape(4, -1, ours.shape[1])) / found.sampling_seconds)
    named = np.zeros((counts.n_nodes,) * 2, bool)
    named[counts.loser, counts.winner] = True
    peers = on_all_cores(theirs, [named] * len(FORMS), [spec] * len(FORMS), FORMS)
    header("Sampler", "Rate", "Least", "Most", "Largest gap in SDs", "Widest ratio of SDs")
    row("Ours", *(f"{f(rates):,.0f}" for f in (np.median, min, max)), "", "")
    for form, (own, draws) in zip(FORMS, peers, strict=True):
        gap = abs(draws.mean(axis=0) - ours.mean(axis=0)) / ours.std(axis=0)
        ratio = np.exp(abs(np.log(draws.std(axis=0) / ours.std(axis=0))))
        row(
            form,
            *(f"{f(own):,.0f}" for f in (np.median, min, max)),
            f"{gap.max():.2f}",
            f"{ratio.max():.2f}",
        )


if __name__ == "__main__":
    main()
