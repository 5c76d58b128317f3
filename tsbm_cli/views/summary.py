"""A run on the terminal: each model's tiers, top first, and whether to trust them."""

from typing import Any

from rich.cells import cell_len
from rich.text import Text

from tsbm_cli.engine.model.spec import MODEL_TITLES
from tsbm_cli.engine.summaries.convergence import MAX_RHAT, MIN_ESS
from tsbm_cli.errors import quoted
from tsbm_cli.networks.assembly import plural
from tsbm_cli.runs.run import Run
from tsbm_cli.views.console import out, printable, warn

_MEANINGS = {
    "sst": "a hierarchy in which the advantage grows with the gap",
    "wst": "a hierarchy in which higher tiers tend to win",
    "dcsbm": "groups with no order assumed, listed by strength",
}
_SURE = 0.9
_MAX_NAMES = 40  # a tier; on a larger network, a quarter of that
_SMALL = 300


def show_run(run: Run) -> None:
    for model in run.models:
        _show_model(model, run.summary(model), run)
    nodes = (node for model in run.models for node in run.summary(model)["nodes"])
    if any(node["certainty"] < _SURE for node in nodes):
        _say(f"A name's percentage is how sure its tier is, shown when under {_SURE:.0%}.", "dim")
    if advice := volume_advice(run):
        _say(advice)


def warn_if_unconverged(run: Run) -> None:
    if failed := [MODEL_TITLES[m] for m in run.models if not run.summary(m)["converged"]]:
        warn(f"{', '.join(failed)} did not converge. Add sweeps with: {_extend_command(run)}")


def convergence_sentence(summary: dict[str, Any], run: Run) -> str:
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
        f"Not converged after {sweeps}: {evidence}. These tiers may change. "
        f"Add sweeps with: {_extend_command(run)}"
    )


def volume_advice(run: Run) -> str:
    """Points to conditioned volume if some ordered model's tiers are about who meets whom."""
    for model in run.models:
        pairs = run.summary(model)["similar_tiers"]
        if pairs and run.spec(model).ordered:
            listed = ", ".join(f"{upper} and {lower}" for upper, lower in pairs[:3])
            more = ", among others," if len(pairs) > 3 else ""
            return (
                f"{MODEL_TITLES[model]} tiers {listed}{more} differ in whom they meet, but hardly "
                "in who wins. For tiers from wins alone, fit with --set volume=conditioned."
            )
    return ""


def _extend_command(run: Run) -> str:
    sweeps = max(1000, *(run.summary(model)["iterations"] for model in run.models))
    return f"tsbm fit {quoted(run.path)} --extend {sweeps}"


def _show_model(model: str, summary: dict[str, Any], run: Run) -> None:
    out.print(Text.assemble((MODEL_TITLES[model], "bold cyan"), f": {_MEANINGS[model]}"))
    certainty = {node["node"]: node["certainty"] for node in summary["nodes"]}
    shown = _MAX_NAMES if len(certainty) <= _SMALL else _MAX_NAMES // 4
    tiers = summary["tiers"]
    for number, labels in enumerate(tiers, 1):
        names = [_name(label, certainty[label]) for label in labels[:shown]]
        if len(labels) > shown:
            names.append(Text(f"and {len(labels) - shown:,} more", "italic"))
        _show_wrapped(f"  Tier {number:>{len(str(len(tiers)))}}  ", names)
    blocks, violation = summary["n_blocks"], summary["violation"]
    _say(f"Blocks: {blocks['mean']:.1f} (95% interval {blocks['lower']} to {blocks['upper']}).")
    if len(tiers) == 1:
        _say("One tier: this model finds no clear hierarchy.")
    elif violation["rate"] is None:
        _say("The tiers never met, so their order is not known.")
    else:
        _say(
            f"Violation rate: {violation['rate']:.1%} ({violation['backward']:,} of "
            f"{violation['cross']:,} interactions between tiers run upwards)."
        )
    _say(convergence_sentence(summary, run), "" if summary["converged"] else "yellow")
    out.print()


def _name(label: str, certainty: float) -> Text:
    doubt = f" ({int(100 * certainty)}%)" if certainty < _SURE else ""
    name = f'"{label}"' if "," in label else label  # commas part the names
    return Text.assemble(printable(name), (doubt, "dim"))


def _show_wrapped(heading: str, names: list[Text]) -> None:
    """Break lines between names, never inside one."""
    line = Text.assemble((heading, "bold"), names[0])
    for name in names[1:]:
        line.append(",")
        if line.cell_len + name.cell_len + 2 > out.width:
            out.print(line, soft_wrap=True)
            line = Text(" " * (cell_len(heading) - 1))
        line.append(" ").append(name)
    out.print(line, soft_wrap=True)


def _say(sentence: str, style: str = "") -> None:
    for line in Text(printable(sentence), style).wrap(out, out.width, overflow="fold"):
        line.rstrip()
        out.print(line, soft_wrap=True)
