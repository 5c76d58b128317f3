"""Runs in a notebook: a table, a figure and a progress bar. Users' text stays text."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from html import escape
from operator import itemgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from tsbm_cli.answers.answer import RankedAnswer
from tsbm_cli.answers.chronicle import Chronicle
from tsbm_cli.answers.ranking import Ranking
from tsbm_cli.answers.result import Result
from tsbm_cli.answers.series import Series
from tsbm_cli.answers.watcher import Watcher
from tsbm_cli.engine.samplers.driver import Sampling
from tsbm_cli.runs.batch import Count
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.views.answer import series as series_words
from tsbm_cli.views.answer import tables as words
from tsbm_cli.views.answer.lines import assumed, doubts, lines
from tsbm_cli.views.answer.time_lines import date_phrase
from tsbm_cli.views.hierarchy import hierarchy_sentence
from tsbm_cli.views.tables import Column, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROWS = 60
_REDRAW_SECONDS = 0.25


def answer_html(result: Result) -> str:
    hierarchy, ranking = result.hierarchy, result if isinstance(result, Ranking) else None
    parts: list[str | Table] = [assumed(result), date_phrase(ranking) if ranking else ""]
    if hierarchy.ordered:
        parts.append(
            words.ranks_table(ranking, _ROWS)
            if ranking
            else _fit_table(result.run, hierarchy.found)
        )
    parts += [" ".join([line.text, *line.points]) for line in lines(result) if not line.weakens]
    if ranking:
        parts.append(words.statistics_table(ranking))
        parts += [words.effects_table(ranking)] if ranking.answer.traits else []
    return _html(hierarchy_sentence(hierarchy), *parts, *doubts(result))


def series_html(series: Series) -> str:
    moves = [series_words.moves_table(series)] if series.moves else []
    lead = series_words.moves_sentence(series) if series.period else f"By {series.by}."
    points = series_words.series_weaknesses(series)
    return _html(
        lead, series_words.parts_table(series), *moves, *series_words.histories(series), *points
    )


def plot_ranks(run: StoredRun, model: str | None, answer: RankedAnswer | None) -> "Figure":
    from tsbm_cli.views.figures.nodes import MAX_ROWS, Rows, answer_figure
    from tsbm_cli.views.figures.ranks import rank_figure
    from tsbm_cli.views.figures.style import borrowed_style

    with borrowed_style():
        if answer and model is None:
            figure = answer_figure(Rows.of(answer))
        else:
            model = model or run.models[0]
            nodes = _in_order(run, model)[:MAX_ROWS]
            ranks = np.array([*map(itemgetter("rank", "rank_lower", "rank_upper"), nodes)], float)
            tier = np.array([node["tier"] - 1 for node in nodes]) if "tier" in nodes[0] else None
            figure = rank_figure(ranks, [x["node"] for x in nodes], tier, run.spec(model).title)
        return _showable(figure)


def plot_paths(chronicle: Chronicle, answer: RankedAnswer) -> "Figure":
    from tsbm_cli.views.figures.paths import paths_figure
    from tsbm_cli.views.figures.style import borrowed_style

    with borrowed_style():
        return _showable(paths_figure(chronicle, answer))


def _showable(figure: "Figure") -> "Figure":
    from tsbm_cli.views.figures.style import render

    render(figure)  # which settles the ticks, in the house style
    # Without pyplot, a notebook would show only the figure's name.
    figure._repr_png_ = lambda: render(figure).png  # type: ignore[attr-defined]
    return figure


class Bar(Watcher):
    """A progress bar in a notebook, and nothing anywhere else."""

    def __init__(self) -> None:
        shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
        self._visible = hasattr(shell, "kernel")
        self._handle: Any = None
        self._due = 0.0

    @contextmanager
    def counting(self, title: str) -> Iterator[Count]:
        with self._shown():
            yield lambda done, total: self._show(title, done, total)

    @contextmanager
    def sampling(self) -> Iterator[Callable[[Sampling | str], None]]:
        with self._shown():
            yield self._show_chains

    def _show_chains(self, sampling: Sampling | str) -> None:
        if isinstance(sampling, str):
            self._show(sampling, 0, 0)
            return
        done = sum(history.sweeps for history in sampling.histories)
        title = sampling.spec.title
        if self._visible and not done and not sampling.method.is_compiled():
            title = "Compiling the sampler, on the first run only"
        self._show(title, done, sampling.schedule.iterations * len(sampling.histories))

    @contextmanager
    def _shown(self) -> Iterator[None]:
        try:
            yield
        finally:
            if self._handle is not None:
                self._handle.update({"text/html": ""}, raw=True)

    def _show(self, title: str, done: int, total: int) -> None:
        if not self._visible or time.monotonic() < self._due:
            return
        self._due = time.monotonic() + _REDRAW_SECONDS
        amount = f' value="{done}" max="{total}"' if done else ""
        bundle = {"text/html": f"<progress{amount}></progress> {escape(title)}"}
        if self._handle is None:
            self._handle = sys.modules["IPython"].display.display(bundle, raw=True, display_id=True)
        else:
            self._handle.update(bundle, raw=True)


def _in_order(run: StoredRun, model: str) -> list[dict[str, Any]]:
    return sorted(run.summary(model)["nodes"], key=lambda node: (node.get("tier"), node["rank"]))


def _fit_table(run: StoredRun, with_tiers: bool) -> Table:
    columns = [Column(run.network.words.node.capitalize())]
    rows = [[node["node"]] for node in _in_order(run, run.models[0])[:_ROWS]]
    for model in run.models:
        by_label = {node["node"]: node for node in run.summary(model)["nodes"]}
        for key, form in (("tier", "d"), ("rank", ",.1f")):
            if key in by_label[rows[0][0]] and (with_tiers or key != "tier"):
                columns.append(Column(f"{run.spec(model).title} {key}", form))
                rows = [[*row, by_label[row[0]][key]] for row in rows]
    more = run.network.n_nodes > _ROWS
    return Table(
        "", columns, rows, (f"The first {_ROWS} of {run.network.n_nodes:,}." if more else "")
    )


def _html(headline: str, *parts: str | Table) -> str:
    shown = (x.to_html() if isinstance(x, Table) else f"<p>{escape(x)}</p>" for x in parts if x)
    # The classes keep MathJax away from a label with dollar signs.
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        f"<p><strong>{escape(headline)}</strong></p>{''.join(shown)}</div>"
    )
