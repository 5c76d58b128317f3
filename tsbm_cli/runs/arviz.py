"""A model's draws in ArviZ's form."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.summaries.ranks import rank_spans
from tsbm_cli.errors import InputError
from tsbm_cli.runs.traits import TraitDesign


def to_arviz(
    draws: ModelDraws,
    spec: ModelSpec,
    labels: Sequence[str],
    traits: TraitDesign | None,
    covariates: Sequence[str] = (),
) -> Any:
    try:
        import arviz
    except ImportError as error:
        raise InputError("to_arviz needs ArviZ. Install it with: pip install arviz") from error
    first, last = rank_spans(draws.position)
    values = {name: draws.scalars[name] for name in spec.traces if name != "log_likelihood"}
    values["rank"], dims = (first + last) / 2, {"rank": ["node"]}
    terms = traits.terms if traits else ()
    names = {"node": labels, "trait": [": ".join(filter(None, term[:2])) for term in terms]}
    names |= {"covariate": covariates, "likeness": [x.trait for x in spec.likenesses]}
    scales = {
        "trait": [x.scale for x in terms],
        "likeness": [x.scale or 1 for x in spec.likenesses],
    }
    for name, over, *_ in spec.parameters:
        if over in names:
            scale = scales.get(over)
            values[name] = draws.shown(name) / scale if scale else draws.shown(name)
            dims[name] = [f"{over}_name" if over == name else over]
    coords = {dim: list(names[dim.removesuffix("_name")]) for (dim,) in dims.values()}
    n_chains = int(draws.chain.max()) + 1

    def by_chain(arrays: dict[str, Any]) -> dict[str, Any]:
        return {name: np.reshape(x, (n_chains, -1, *x.shape[1:])) for name, x in arrays.items()}

    groups = {
        "posterior": by_chain(values),
        "sample_stats": by_chain({"total_log_likelihood": draws.log_likelihood}),
    }
    if arviz.__version__.startswith("0."):
        return arviz.from_dict(**groups, coords=coords, dims=dims)
    return arviz.from_dict(groups, coords=coords, dims=dims)
