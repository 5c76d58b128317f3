"""A model's draws in ArviZ's form."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tsbm_cli.engine.draws import Draws, LadderDraws, ModelDraws
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.summaries.ranks import rank_spans
from tsbm_cli.errors import InputError
from tsbm_cli.runs.trait_tables import TraitDesign


def to_arviz(
    draws: ModelDraws, spec: ModelSpec, labels: Sequence[str], traits: TraitDesign | None
) -> Any:
    try:
        import arviz
    except ImportError as error:
        raise InputError("to_arviz needs ArviZ. Install it with: pip install arviz") from error
    first, last = rank_spans(draws.position)
    by_node: dict[str, Any] = {"rank": (first + last) / 2}
    if isinstance(draws, Draws):
        by_node |= {"block": draws.block + 1} | ({} if draws.eta is None else {"eta": draws.eta})
    values = {name: draws.scalars[name] for name in spec.traces if name != "log_likelihood"}
    coords, dims = {"node": list(labels)}, {}
    if isinstance(draws, LadderDraws):
        by_node["score"] = draws.score - draws.score.mean(axis=1, keepdims=True)
        if traits is not None and draws.effect is not None:
            values["effect"] = draws.effect / [term.scale for term in traits.terms]
            coords["trait"] = [": ".join(filter(None, term[:2])) for term in traits.terms]
            dims["effect"] = ["trait"]
    dims |= {name: ["node"] for name in by_node}
    n_chains = int(draws.chain.max()) + 1

    def by_chain(arrays: dict[str, Any]) -> dict[str, Any]:
        return {name: np.reshape(x, (n_chains, -1, *x.shape[1:])) for name, x in arrays.items()}

    groups = {
        "posterior": by_chain(values | by_node),
        "sample_stats": by_chain({"total_log_likelihood": draws.log_likelihood}),
    }
    if arviz.__version__.startswith("0."):
        return arviz.from_dict(**groups, coords=coords, dims=dims)
    return arviz.from_dict(groups, coords=coords, dims=dims)
