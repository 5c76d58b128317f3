"""A run on the terminal: each model's tiers, top first, and whether to trust them."""

from collections.abc import Iterator
from operator import itemgetter

from rich.text import Text

from tsbm_cli.analysis.hierarchy import Hierarchy, hierarchy_of
from tsbm_cli.engine.summaries.convergence import MAX_RHAT, MIN_ESS
from tsbm_cli.engine.summaries.partition import community_share
from tsbm_cli.networks.meaning import assumption
from tsbm_cli.networks.network import Network
from tsbm_cli.runs.run import StoredRun, Summary
from tsbm_cli.text.verbs import Relation
from tsbm_cli.text.wording import plural, quoted
from tsbm_cli.views.console import listed_name, out, say, show_wrapped, warn
from tsbm_cli.views.hierarchy import hierarchy_sentence, odds_text
from tsbm_cli.views.lines import Line

_SURE = 0.9
_BOTH_WAYS = 0.2  # of the edges between tiers run against the order
_MAX_NAMES = 40  # a tier; on a larger network, a quarter of that
_SMALL = 300


def show_run(run: StoredRun) -> None:
    hierarchy = hierarchy_of(run)
    say(hierarchy_sentence(hierarchy), "bold")
    for opening in filter(None, (meaning_sentence(run.network), communities_sentence(run))):
        say(opening, "yellow")
    if smooth := ladder_sentence(run):
        say(smooth, "yellow")
    out.print()
    for model in run.models:
        _show_model(run, model, hierarchy)
    nodes = (node for model in run.models for node in run.summary(model)["nodes"])
    if hierarchy.found and any(node.get("certainty", 1) < _SURE for node in nodes):
        say(f"A name's percentage is how sure its tier is, shown when under {_SURE:.0%}.", "dim")
    for line in advice(run):
        say(line.text)


def ladder_sentence(run: StoredRun) -> str:
    """If the order is smooth, so that any tiers only cut it into stretches."""
    shape = next(filter(None, (run.summary(model).get("shape") for model in run.models)), None)
    if not (shape and shape["better"] == "ladder" and hierarchy_of(run).found):
        return ""
    return (
        "A smooth ladder fits who wins better than tiers do (Bayes factor "
        f"{odds_text(shape['log10_bayes_factor'])}), so the tiers below are not natural classes. "
        f"For each {run.network.words.node}'s own rank, use: tsbm rank {quoted(run.path)}"
    )


def meaning_sentence(network: Network) -> str:
    """The paper's models speak of wins, whatever an edge is."""
    if network.edge_assumed:
        return assumption(network.labels, network.counts, network.edge)
    words = network.words
    gloss = f"Each {words.edge} counts as a win: where {words.sentence('A', 'B', False)}, A wins."
    return "" if words.is_contest else gloss


def communities_sentence(run: StoredRun) -> str:
    """If an ordered model's tiers hold most of the edges, and the rest run both ways."""
    for model in run.models:
        summary, spec = run.summary(model), run.spec(model)
        if spec.has_volume and spec.ordered and len(summary["tiers"]) > 1:
            tier = run.tier(model)
            share = community_share(run.network.counts.between_blocks(tier), tier)
            if share and ((rate := summary["violation"]["rate"]) is None or rate > _BOTH_WAYS):
                return (
                    f"The {spec.title} blocks look like communities, and not like ranks: "
                    f"{share:.0%} of the {run.network.words.edges} lie within a block, and those "
                    "between blocks run both ways. To find communities, use: tsbm rank "
                    f"{quoted(run.path)} --communities"
                )
    return ""


def advice(run: StoredRun) -> list[Line]:
    """Where other settings would suit the data better."""
    return [*_volume_lines(run), *_repeats_lines(run), *unused_draws_lines(run)]


def unconverged(run: StoredRun) -> list[str]:
    return [
        run.spec(model).title for model in run.part_names if not run.summary(model)["converged"]
    ]


def warn_if_unconverged(run: StoredRun) -> None:
    if failed := unconverged(run):
        warn(f"{', '.join(failed)} did not converge. Add sweeps with: {extend_command(run)}")


def convergence_sentence(summary: Summary, run: StoredRun) -> str:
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
    return (
        f"Not converged after {sweeps}: {evidence}. The results may change. "
        f"Add sweeps with: {extend_command(run)}"
    )


def _volume_lines(run: StoredRun) -> Iterator[Line]:
    """Points to conditioned volume if some ordered model's tiers are about who meets whom."""
    for model in run.models:
        pairs = run.summary(model).get("similar_tiers")
        if pairs and run.spec(model).ordered:
            listed = ", ".join(f"{upper} and {lower}" for upper, lower in pairs[:3])
            more = ", among others," if len(pairs) > 3 else ""
            which = f"tiers {listed}{more}" if hierarchy_of(run).found else "groups"
            text = (
                f"{run.spec(model).title} {which} differ in whom they meet, but hardly in who "
                "wins. For blocks from wins alone, fit with --set volume=conditioned."
            )
            yield Line("volume", text, weakens=True)
            return


def _repeats_lines(run: StoredRun) -> Iterator[Line]:
    """Says so if the data show repeats that the fit ignores."""
    misled = [model for model in run.models if run.summary(model).get("ignores_repeats")]
    if not misled:
        return
    has_tiers = any("tiers" in run.summary(model) for model in misled)
    harm = "tiers are too many and too sure" if has_tiers else "ranks are too sure"
    text = (
        f"Pairs repeat their outcomes, but this fit counts every interaction as fresh evidence, "
        f"so its {harm}. Allow for repeats with --set repeats=auto, or with: "
        f"tsbm rank {quoted(run.path)}"
    )
    yield Line("repeats", text, weakens=True)


def unused_draws_lines(run: StoredRun) -> Iterator[Line]:
    rows = run.network.contests
    if run.config.terms.ties or not rows.n_ties:
        return
    need = "Only the ladder and free tiers can count them" * bool(run.config.without_terms())
    text = (
        f"The fit leaves out {plural(rows.n_ties, 'draw')} among {rows.n_contests:,} contests, "
        f"which can change the order. {need or 'To count them, fit again with --set ties=true'}."
    )
    yield Line("draws_left_out", text, weakens=True)


def first_side(network: Network) -> str:
    return f"the {network.roles[0] if network.roles else 'first'} side"


def size_of(run: StoredRun) -> str:
    words = run.network.words
    size = f"{plural(run.network.n_nodes, words.node)}, {plural(run.rows.n_contests, words.edge)}"
    return size + f", of which {run.rows.n_ties:,} drawn" * (run.rows.n_ties > 0)


def parameter_sentences(summary: Summary, network: Network) -> list[str]:
    """What a model learned besides who stands where."""
    sentences = []
    if spread := summary.get("spread"):
        sentences.append(f"Spread of the scores, in log-odds: {_estimate(spread, 1)}.")
    if tau0 := summary.get("tau0"):
        sentences.append(f"Steepness tau0: {_estimate(tau0, 1)}.")
    if tie := summary.get("tie"):
        sentences.append(f"Weight of a draw, against 1 for each equal side: {_estimate(tie, 2)}.")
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


def extend_command(run: StoredRun) -> str:
    sweeps = max(1000, *(run.summary(model)["iterations"] for model in run.part_names))
    return f"tsbm {run.command} {quoted(run.path)} --extend {sweeps}"


def _show_model(run: StoredRun, model: str, hierarchy: Hierarchy) -> None:
    """An ordered model gives an order whatever the data, so only the test's verdict shows one."""
    summary, spec = run.summary(model), run.spec(model)
    title = Text(spec.title, "bold cyan")
    if hierarchy.found:
        out.print(Text.assemble(title, f": {spec.kind.meaning}"))
        _show_tiers(summary, run.network.words) if spec.kind.tiered else _show_ranks(summary)
    elif hierarchy.ordered:
        out.print(Text.assemble(title, ": ranks, as the record of these pairs"))
        _show_ranks(summary)
    else:
        out.print(Text.assemble(title, ": no order is shown"))
        _show_groups(summary)
    for sentence in parameter_sentences(summary, run.network):
        say(sentence)
    say(convergence_sentence(summary, run), "" if summary["converged"] else "yellow")
    out.print()


def unordered_groups(summary: Summary) -> list[list[str]]:
    """Its tiers, with no trace of their order: the largest first, and names as in the data."""
    groups: dict[int, list[str]] = {}
    for node in summary["nodes"]:
        groups.setdefault(node.get("tier", 1), []).append(node["node"])
    return sorted(groups.values(), key=len, reverse=True)


def _show_groups(summary: Summary) -> None:
    if len(groups := unordered_groups(summary)) > 1:
        say(f"It finds {len(groups)} groups, listed by size.")
        shown = _MAX_NAMES if len(summary["nodes"]) <= _SMALL else _MAX_NAMES // 4
        for labels in groups:
            names = [Text(listed_name(label)) for label in labels[:shown]]
            if len(labels) > shown:
                names.append(Text(f"and {len(labels) - shown:,} more", "italic"))
            show_wrapped("  Group  ", names)
    elif "tiers" in summary:
        say("It puts everyone in one group.")


def _show_ranks(summary: Summary) -> None:
    nodes = sorted(summary["nodes"], key=itemgetter("rank"))
    shown = _MAX_NAMES if len(nodes) <= _SMALL else _MAX_NAMES // 4
    names = [
        ranked_name(x["node"], x["rank"], x["rank_lower"], x["rank_upper"]) for x in nodes[:shown]
    ]
    if len(nodes) > shown:
        names.append(Text(f"and {len(nodes) - shown:,} more", "italic"))
    show_wrapped("  Top first  ", names)
    say("After each name: its mean rank, and the 95% interval.", "dim")


def ranked_name(label: str, rank: float, lower: int, upper: int) -> Text:
    return Text.assemble(listed_name(label), (f" ({rank:.1f}; {lower}–{upper})", "dim"))


def _show_tiers(summary: Summary, words: Relation) -> None:
    certainty = {node["node"]: node["certainty"] for node in summary["nodes"]}
    shown = _MAX_NAMES if len(certainty) <= _SMALL else _MAX_NAMES // 4
    tiers = summary["tiers"]
    for number, labels in enumerate(tiers, 1):
        names = [_name(label, certainty[label]) for label in labels[:shown]]
        if len(labels) > shown:
            names.append(Text(f"and {len(labels) - shown:,} more", "italic"))
        show_wrapped(f"  Tier {number:>{len(str(len(tiers)))}}  ", names)
    blocks, violation = summary["n_blocks"], summary["violation"]
    say(f"Blocks: {blocks['mean']:.1f} (95% interval {blocks['lower']} to {blocks['upper']}).")
    if len(tiers) == 1:
        say("One tier: this model finds no difference in standing.")
    elif violation["rate"] is None:
        say("The tiers never met, so their order is not known.")
    else:
        say(
            f"Violation rate: {violation['rate']:.1%} ({violation['backward']:,} of "
            f"{violation['cross']:,} {words.edges} between tiers run against the order)."
        )


def _name(label: str, certainty: float) -> Text:
    doubt = f" ({int(100 * certainty)}%)" if certainty < _SURE else ""
    return Text.assemble(listed_name(label), (doubt, "dim"))
