"""Each model's tiers or ranks on the screen, top first."""

from operator import itemgetter

from rich.text import Text

from tsbm_cli.answers.findings import Findings
from tsbm_cli.answers.hierarchy import Hierarchy
from tsbm_cli.runs.run import StoredRun, Summary
from tsbm_cli.text.verbs import Relation
from tsbm_cli.views.answer.parameters import convergence_sentence, parameter_sentences
from tsbm_cli.views.console import listed_name, out, ranked_name, say, show_wrapped

_SURE = 0.9
_MAX_NAMES = 40  # a tier; on a larger network, a quarter of that
_SMALL = 300


def show_models(findings: Findings) -> None:
    run = findings.run
    for number, model in enumerate(run.models):
        if number:
            out.print()
        _show_model(run, model, findings.hierarchy)
    nodes = (node for model in run.models for node in run.summary(model)["nodes"])
    if findings.hierarchy.found and any(node.get("certainty", 1) < _SURE for node in nodes):
        out.print()
        say(f"A name's percentage is how sure its tier is, shown when under {_SURE:.0%}.", "dim")


def _show_model(run: StoredRun, model: str, hierarchy: Hierarchy) -> None:
    """An ordered model gives an order whatever the data, so only the test's verdict shows one."""
    summary, spec = run.summary(model), run.spec(model)
    title = Text(spec.title, "bold cyan")
    if hierarchy.found:
        out.print(Text.assemble(title, f": {spec.kind.meaning}"))
        if spec.kind.tiered:
            _show_tiers(summary, run.network.words)
        else:
            _show_ranks(summary)
    elif hierarchy.ordered:
        out.print(Text.assemble(title, ": ranks, as the record of these pairs"))
        _show_ranks(summary)
    else:
        out.print(Text.assemble(title, ": no order is shown"))
        _show_groups(summary)
    for sentence in parameter_sentences(summary, run.network):
        say(sentence)
    say(convergence_sentence(summary), "" if summary["converged"] else "yellow")


def unordered_groups(summary: Summary) -> list[list[str]]:
    """Its tiers, with no trace of their order: the largest first, and names as in the data."""
    groups: dict[int, list[str]] = {}
    for node in summary["nodes"]:
        groups.setdefault(node.get("tier", 1), []).append(node["node"])
    return sorted(groups.values(), key=len, reverse=True)


def _show_groups(summary: Summary) -> None:
    if len(groups := unordered_groups(summary)) > 1:
        say(f"It finds {len(groups)} groups, listed by size.")
        for labels in groups:
            show_wrapped("  Group  ", _first([Text(listed_name(x)) for x in labels], summary))
    elif "tiers" in summary:
        say("It puts everyone in one group.")


def _show_ranks(summary: Summary) -> None:
    nodes = sorted(summary["nodes"], key=itemgetter("rank"))
    names = [ranked_name(x["node"], x["rank"], x["rank_lower"], x["rank_upper"]) for x in nodes]
    show_wrapped("  Top first  ", _first(names, summary))
    say("After each name: its mean rank, and the 95% interval.", "dim")


def _show_tiers(summary: Summary, words: Relation) -> None:
    certainty = {node["node"]: node["certainty"] for node in summary["nodes"]}
    tiers = summary["tiers"]
    for number, labels in enumerate(tiers, 1):
        names = _first([_name(label, certainty[label]) for label in labels], summary)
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


def _first(names: list[Text], summary: Summary) -> list[Text]:
    shown = _MAX_NAMES if len(summary["nodes"]) <= _SMALL else _MAX_NAMES // 4
    if len(names) <= shown:
        return names
    return [*names[:shown], Text(f"and {len(names) - shown:,} more", "italic")]


def _name(label: str, certainty: float) -> Text:
    doubt = f" ({int(100 * certainty)}%)" if certainty < _SURE else ""
    return Text.assemble(listed_name(label), (doubt, "dim"))
