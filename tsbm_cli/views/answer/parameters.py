"""What a model learned besides who stands where, and whether its chains converged."""

from collections.abc import Iterator

from tsbm_cli.answers.result import Result
from tsbm_cli.engine.summaries.convergence import MAX_RHAT, MIN_ESS
from tsbm_cli.reading.network import Network
from tsbm_cli.runs.run import StoredRun, Summary
from tsbm_cli.text.wording import listed, plural, quoted
from tsbm_cli.views.lines import Line

_FITS = {"Ladder": "the scores", "Sought": "the scores", "Communities": "the communities"}
_FITS |= {"Free tiers": "the tiers"}


def first_side(network: Network) -> str:
    return f"the {network.roles[0] if network.roles else 'first'} side"


def size_of(run: StoredRun) -> str:
    words = run.network.words
    size = f"{plural(run.network.n_nodes, words.node)}, {plural(run.rows.n_contests, words.edge)}"
    tied = "with ties" if run.rows.orders else "drawn"
    return size + (f", of which {run.rows.n_ties:,} {tied}" if run.rows.n_ties > 0 else "")


def parameter_sentences(summary: Summary, network: Network) -> list[str]:
    """What a model learned besides who stands where."""
    sentences = []
    if spread := summary.get("spread"):
        sentences.append(f"Spread of the scores, in log-odds: {_estimate(spread, 1)}.")
    if tau0 := summary.get("tau0"):
        sentences.append(f"Scale of the steps, tau0: {_estimate(tau0, 1)}.")
    if tie := summary.get("tie"):
        sentences.append(f"Weight of a draw, against 1 for each equal side: {_estimate(tie, 2)}.")
    if shape := summary.get("noise_shape"):
        sentences.append(
            f"Shape of the noise: {_estimate(shape, 2)}. Under 1, very bad days are commoner than "
            "very good ones, and over 1 it is the other way round."
        )
    if advantage := summary.get("advantage"):
        side = first_side(network)
        sentences.append(f"Advantage of {side}, in log-odds: {_estimate(advantage, 2)}.")
    for effect in summary.get("covariates", ()):
        mean, lower, upper = (f"{effect[key]:z.3g}" for key in ("mean", "lower", "upper"))
        sentences.append(f"One more of {effect['name']}, in log-odds: {mean} ({lower} to {upper}).")
    repeats = summary.get("repeats")
    if repeats and repeats["lower"] < repeats["upper"] and not summary.get("shows_repeats", True):
        sentences.append("There is no sign that pairs repeat their outcomes.")
    elif repeats:
        total = network.contests.n_contests if tie else network.n_interactions
        sentences.append(
            f"Repeats: rho {_estimate(repeats, 2)}. The {plural(total, network.words.edge)} "
            f"are worth about {plural(round(repeats['fresh_contests']), 'independent one')}."
        )
    return sentences


def _estimate(found: dict[str, float], digits: int) -> str:
    mean, lower, upper = (f"{found[key]:,.{digits}f}" for key in ("mean", "lower", "upper"))
    return mean if found["lower"] == found["upper"] else f"{mean} ({lower} to {upper})"


def unconverged(run: StoredRun) -> list[str]:
    return [
        run.spec(model).title for model in run.part_names if not run.summary(model)["converged"]
    ]


def convergence_lines(result: Result) -> Iterator[Line]:
    run = result.run
    if failed := unconverged(run):
        named = listed([_FITS.get(title, title) for title in failed])
        sweeps = max(1000, *(run.summary(model)["iterations"] for model in run.part_names))
        text = (
            f"The chains did not converge for {named}, so the results may change. "
            f"Add sweeps with: tsbm {run.command} {quoted(run.path)} --extend {sweeps}"
        )
        yield Line("unconverged", text, weakens=True)


def convergence_sentence(summary: Summary) -> str:
    rhats, sizes = list(summary["rhat"].values()), list(summary["ess"].values())
    sweeps = plural(summary["iterations"], "sweep")
    if None in sizes:
        evidence = "there are too few draws to judge"
    elif None in rhats:
        evidence = "the chains are stuck on different numbers of blocks"
    else:
        evidence = f"R-hat {max(rhats):.3f}, {min(sizes):,.0f} effective draws"
        if summary["converged"]:
            return f"Converged after {sweeps}: {evidence}."
        evidence += f" (wanted: at most {MAX_RHAT}, at least {MIN_ESS})"
    return f"Not converged after {sweeps}: {evidence}."
