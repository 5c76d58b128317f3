"""Which terms a fit uses: draws, the first side's advantage, and covariates."""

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
