"""The ladder with draws and an advantage against NumPyro's NUTS, on the Premier League.

It is measured as in ``nuts``. NumPyro gets the same merged rows, and pair edges that are not
centred, which suits so small a rho.
"""

import argparse
import sys

import numpy as np

from benchmarks import nuts
from benchmarks.leagues import spec
from benchmarks.logs import CONTESTS
from benchmarks.measuring import header, row
from tsbm_cli import read_network
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.model.spec import LOG_TIE_MEAN, LOG_TIE_SD, LOGISTIC_VARIANCE, Terms

TERMS = Terms(ties=True, advantage=True)


def theirs(rows: Contests, form: str, seeds: list[int]) -> list[float]:
    sizes, side = np.diff(rows.dyad_starts), np.sign(rows.second - rows.first)
    dyad, (won, tied, lost) = np.repeat(np.arange(len(sizes)), sizes), rows.results.T

    def model() -> None:
        import jax.numpy as jnp
        from numpyro import distributions, factor, sample

        score = nuts.sample_scores(rows.n_nodes, form)
        rho = sample("repeats", distributions.Uniform(0.0, 1.0))
        edge = sample("edge", distributions.Normal().expand([len(sizes)]))
        edge *= jnp.sqrt(LOGISTIC_VARIANCE * rho / (1 - rho))
        log_tie = sample("log_tie", distributions.Normal(LOG_TIE_MEAN, LOG_TIE_SD))
        lead = score[rows.first] - score[rows.second] + side * edge[dyad]
        lead += sample("advantage", distributions.Normal()) * rows.at_home
        odds = jnp.exp(lead / 2)
        totals = (won + tied + lost) @ jnp.log(odds + jnp.exp(log_tie) + 1 / odds)
        factor("results", (won - lost) @ lead / 2 + tied.sum() * log_tie - totals)

    return nuts.chain_rates(model, seeds, form)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--forms", nargs="+", choices=nuts.FORMS, default=nuts.FORMS)
    options = parser.parse_args()
    if not (path := CONTESTS / "epl.csv").exists():
        print(f"No {path}: set TSBM_CONTESTS. This part is skipped.")
        sys.exit(0)
    rows = TERMS.rows(read_network(path).contests)
    own = [nuts.ours(rows, seed, spec("ladder", TERMS)) for seed in options.seeds]
    header("NumPyro's form", "Our rate", "NumPyro's", "Ratio", "Our worst over its best")
    for form in options.forms:
        peer = theirs(rows, form, options.seeds)
        ratios = np.median(own) / np.median(peer), min(own) / max(peer)
        row(form, *(f"{np.median(x):,.0f}" for x in (own, peer)), *(f"{x:.1f}" for x in ratios))


if __name__ == "__main__":
    main()
