"""Which terms a fit uses: draws, the first side's advantage, and covariates."""

from collections.abc import Sequence
from typing import Any

from tsbm_cli.config.models import FitConfig
from tsbm_cli.engine.contests import FIRST_WINS, SECOND_WINS
from tsbm_cli.engine.model.spec import AUTO
from tsbm_cli.errors import InputError
from tsbm_cli.networks.network import Network
from tsbm_cli.runs.timing import timing_of

# A side that wins more often than this may be listed first because it won, or start fights because
# it is dominant. An advantage would then swallow the ranks.
_MOST_FIRST_WINS = 0.9


def settled(config: FitConfig, network: Network) -> FitConfig:
    """The config with ``auto`` decided by the data, as it is then fitted and stored."""
    rows, can = network.contests, not config.without_terms()
    if config.advantage is True and not rows.at_home.any():
        raise InputError(
            f"{network.source or 'The network'}: advantage is true, but no contest has a side "
            "that could have it. That takes a list with a column for each side, such as home and "
            "away, and a result. Use --set advantage=false."
        )
    automatic = {"ties": rows.n_ties > 0, "advantage": _has_roles(network)}
    changes = {key: can and on for key, on in automatic.items() if getattr(config, key) == AUTO}
    if len(config.data.covariates or ()) != len(network.covariates):  # it was read beforehand
        named = {name: (name,) for name in network.covariates} or None
        config = config.model_copy(
            update={"data": config.data.model_copy(update={"covariates": named})}
        )
    if refusal := config.refusal_of_terms():
        raise InputError(f"{network.source or 'The network'}: {refusal}.")
    return timing_of(config).settled(config.model_copy(update=changes), network)


def settled_for_part(whole: FitConfig, network: Network) -> FitConfig:
    """A part has the terms of its whole file, but for an advantage that none of its rows has."""
    hosted = bool(network.contests.at_home.any())
    return whole.model_copy(update={"advantage": whole.advantage and hosted})


def _has_roles(network: Network) -> bool:
    hosted = network.contests.results[network.contests.at_home]
    won, lost = int(hosted[:, FIRST_WINS].sum()), int(hosted[:, SECOND_WINS].sum())
    one_sided = max(won, lost) > _MOST_FIRST_WINS * (won + lost)
    return network.roles is not None and len(hosted) > 0 and not one_sided


def with_standing(config: FitConfig, network: Network, others: Sequence[str] = ()) -> FitConfig:
    """The config with the score and the communities decided by the verb. The sought score takes
    the place of the ladder and free tiers, beside any ``others`` that were asked for."""
    usual = network.words.standing
    standing = usual if config.standing == AUTO else config.standing
    is_asked = config.communities is True
    by_default = "sought" in (usual, standing) and not config.drift
    changes: dict[str, Any] = {"standing": standing}
    changes["communities"] = by_default if config.communities == AUTO else is_asked
    if config.drift and (standing == "sought" or is_asked):
        way = "Leave out --communities" if is_asked else "Add --set standing=exchange"
        raise InputError(
            f"{network.source}: --drift follows only the exchange score, and no communities. "
            f"{way}, or rank each period apart with --period year."
        )
    if standing == "sought":
        if any(config.terms) or config.data.covariates:
            raise InputError(
                f"{network.source}: the sought score has no draws, sides or covariates. Leave "
                "them out, give what is known of each node in --traits, or use "
                "--set standing=exchange."
            )
        changes |= {"ties": False, "advantage": False}
        changes["models"] = tuple(x for x in config.models if x != "sst" or x in others)
    return config.model_copy(update=changes)
