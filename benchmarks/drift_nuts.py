"""The ladder with drift against NumPyro's NUTS, on the chimpanzees. Needs the ``bench`` extra.

The rate is the bulk ESS of the worst score, centred in its step, over CPU seconds, warm-up included
and compiling not. Both sample only the states that have contests. NumPyro gets the best of three
forms, each chain compiled as one scan.
"""

import argparse
import os
import time

import numpy as np

from benchmarks import logs
from benchmarks.measuring import HERDS, header, row
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.model import spec as priors
from tsbm_cli.engine.samplers.drift.chain import Problem
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.summaries.convergence import diagnose, slowest_columns
from tsbm_cli.engine.timeline.states import States

SPEC = priors.ModelSpec("ladder", repeats="auto", drift="quarter")
FORMS = ("centred", "centred, in units of the drift", "non-centred")
CHAINS, WARM_UP = 4, 300


def worst_ess(path: np.ndarray, states: States) -> float:
    """From (chain, draw, state)."""
    in_step = np.equal.outer(states.step, states.step)
    centred = path - path @ (in_step / in_step.sum(axis=0))
    return diagnose({"score": slowest_columns(centred, 50)}).ess["score"]


def ours(contests: Contests, seed: int) -> tuple[float, float]:
    """The rate, and the mean drift."""
    found = sample(contests, SPEC, SamplerSettings(seed=seed))
    path, states = found.draws.path.astype(float), found.draws.states
    ess = worst_ess(path.reshape(CHAINS, -1, len(states)), states)
    return ess / found.sampling_seconds, found.draws.drift.mean()


def theirs(contests: Contests, form: str, seed: int, n_draws: int) -> tuple[float, float]:
    os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false intra_op_parallelism_threads=1"
    import jax
    import jax.numpy as jnp
    import numpyro
    from numpyro.distributions import Normal, Uniform
    from numpyro.infer import NUTS

    numpyro.enable_x64()
    problem = Problem(contests, SPEC)
    states, layout, rows = problem.states, problem.layout, problem.data
    a, b, dyad = rows.ends.astype(int)
    first, gap = np.isinf(since := layout.gaps[layout.gap]), np.nan_to_num(since, posinf=1.0)

    def scores(values: dict) -> tuple:
        """And the log density that the innovations' prior adds to a standard normal one."""
        spread, drift, memory = jnp.exp(values["logs"])
        kept, raw = jnp.where(first, 0.0, jnp.exp(-gap / memory)), values["away"]
        sd = jnp.sqrt(1 - kept**2) * (drift if form == "centred" else 1.0)
        if form == "non-centred":
            away = jax.lax.scan(lambda x, y: (x * y[0] + y[1],) * 2, 0.0, (kept, sd * raw))[1]
            extra = 0.0
        else:
            away = raw
            extra = jnp.sum(Normal(kept * jnp.roll(raw, 1), sd).log_prob(raw) + raw**2 / 2)
        away *= 1.0 if form == "centred" else drift
        return spread * values["level"][states.node] + away, extra

    def model() -> None:
        values = {
            "logs": numpyro.sample("logs", Normal(layout.prior_mean, layout.prior_sd)),
            "level": numpyro.sample("level", Normal(np.zeros(states.n_nodes))),
            "away": numpyro.sample("away", Normal(np.zeros(len(states)))),
        }
        rho = numpyro.sample("repeats", Uniform(0.0, 1.0))
        edge = numpyro.sample("edge", Normal(np.zeros(dyad.max() + 1)))
        score, extra = scores(values)
        lead = (
            score[a] - score[b] + jnp.sqrt(priors.LOGISTIC_VARIANCE * rho / (1 - rho)) * edge[dyad]
        )
        won = rows.contests / 2 + rows.margin
        numpyro.factor("rest", extra + jnp.sum(won * lead - rows.contests * jax.nn.softplus(lead)))

    kernel = NUTS(model)

    def sweep(state, _):
        state = kernel.sample(state, (), {})
        return state, (scores(state.z)[0], state.z["logs"][1])

    start = kernel.init(jax.random.PRNGKey(seed), WARM_UP, None, (), {})
    chain = jax.jit(lambda state: jax.lax.scan(sweep, state, length=WARM_UP + n_draws)[1])
    chain, began = chain.lower(start).compile(), time.process_time()
    keys = jax.random.split(jax.random.PRNGKey(seed), CHAINS)
    found = [[np.asarray(x)[WARM_UP:] for x in chain(start._replace(rng_key=key))] for key in keys]
    seconds = time.process_time() - began
    path, log_drift = map(np.stack, zip(*found, strict=True))
    return worst_ess(path, states) / seconds, np.exp(log_drift).mean()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--draws", type=int, default=700, help="for each of NumPyro's chains")
    options = parser.parse_args()
    if not (path := HERDS / "dated" / "chimpanzees.csv").exists():
        print(f"No {path}: set TSBM_HERDS. This part is skipped.")
        return
    log = logs.read_log(path)
    own, drift = ours(contests := log.contests(log.n_nodes), options.seed)
    header("Sampler", "Effective draws a CPU second", "Ours over it", "Mean drift")
    row("tsbm", f"{own:.1f}", "", f"{drift:.2f}")
    for form in FORMS:
        rate, drift = theirs(contests, form, options.seed, options.draws)
        row(f"NumPyro, {form}", f"{rate:.1f}", f"{own / rate:.1f}", f"{drift:.2f}")


if __name__ == "__main__":
    main()
