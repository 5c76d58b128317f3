"""Scores through time: all in one figure under a strip of who led, and a panel for each node."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from tsbm_cli.answers.answer import RankedAnswer
from tsbm_cli.answers.chronicle import Chronicle
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.timeline.steps import EPOCH
from tsbm_cli.views.figures import layout
from tsbm_cli.views.figures.style import BLUE, GREY, INK, PALE, PALETTE, WIDTH, literal, new_figure

COLOURS = (*PALETTE, "#332288", "#882255", "#999933", "#44AA99")  # the last four are Paul Tol's
MAX_PANELS = 120
MAX_GREY = 300
_ALL_PICKED, _FEWEST_PICKED = 8, 5  # nodes
_ALL_NAMED = 24  # up to this many nodes, the grey ones are named too
_ACROSS, _PITCH, _PANEL = 5, 1.02, 0.66  # panels, and inches
_LINE_HEIGHT = 0.115  # inches, of a name


class _Trace(NamedTuple):
    """One unbroken spell of a node. Dates are Matplotlib's."""

    time: Floats
    score: Floats
    lower: Floats
    upper: Floats


def picked_out(chronicle: Chronicle, answer: RankedAnswer) -> list[str]:
    """All of a few nodes. Of more: the longest leaders, and if those are few, the largest movers
    and the best. The date plays no part, so that each keeps its colour from one date to the
    next."""
    if len(chronicle.labels) <= _ALL_PICKED:
        return list(chronicle.labels)
    led: Counter[str] = Counter()
    for name, start, end in _reigns(chronicle, answer):
        led[name] += end - start  # type: ignore[assignment]
    last = [leader.node for leader in (answer.time.leaders if answer.time else ())][-1:]
    picked = list(dict.fromkeys([*last, *(name for name, _ in led.most_common())]))[: len(COLOURS)]
    moves = sorted(answer.time.moves if answer.time else (), key=lambda move: -abs(move.change))
    others = [*(move.node for move in moves), *_best(chronicle, _FEWEST_PICKED)]
    return list(dict.fromkeys([*picked, *others]))[: max(len(picked), _FEWEST_PICKED)]


def is_crowded(chronicle: Chronicle, answer: RankedAnswer) -> bool:
    """Whether so many of those picked out are there at once that their bands would hide them."""
    picked = [chronicle.labels.index(name) for name in picked_out(chronicle, answer)]
    at_once = np.isin(chronicle.course.node, picked).sum() / chronicle.steps.count
    return len(chronicle.labels) > _ALL_PICKED and bool(at_once > _FEWEST_PICKED + 0.5)


def paths_figure(chronicle: Chronicle, answer: RankedAnswer) -> Figure:
    colours = dict(zip(picked_out(chronicle, answer), COLOURS, strict=False))
    shown = {name: _traces(chronicle, name) for name in (*colours, *_best(chronicle, MAX_GREY))}
    shown = {name: traces for name, traces in shown.items() if traces}
    named = [name for name in shown if name in colours or len(shown) <= _ALL_NAMED]
    texts = {name: literal(name, at_most=layout.LABEL_LENGTH) for name in named}
    margin = max(layout.text_width(text, 7.5) for text in texts.values()) + 0.15
    figure, width = new_figure(WIDTH, 4.7), WIDTH - 0.62 - margin
    axes = layout.panel(figure, 0.62, 0.45, width, 3.75)
    grey = [trace for name, traces in shown.items() if name not in colours for trace in traces]
    shade = "#B6BCC4" if len(grey) < 60 else "#D5D9DE"
    axes.add_collection(LineCollection([np.c_[x[:2]] for x in grey], colors=shade, linewidths=0.6))
    reigns, crowded = list(_reigns(chronicle, answer)), is_crowded(chronicle, answer)
    for name, colour in colours.items():
        led = [(start, end) for leader, start, end in reigns if leader == name]
        for trace in shown.get(name, ()):
            _draw_picked(axes, trace, colour, led if crowded else None, chronicle.steps.length)
    axes.autoscale_view()
    axes.set_ylabel("Score (log-odds against the average of those present)")
    _time_axis(axes, chronicle)
    ends = [(texts[x], colours.get(x, GREY), shown[x][-1]) for x in named]
    _name_the_ends(axes, ends)
    assert answer.time is not None and answer.time.on is not None
    if (on := chronicle.time_of(answer.time.on)) < chronicle.last:
        axes.axvline(_place(chronicle, on), color=INK, lw=0.6, ls="--", zorder=1)
    if answer.time.leaders:
        strip = layout.panel(figure, 0.62, 0.12, width, 0.22)
        _draw_strip(strip, reigns, colours, axes.get_xlim())
    return figure


def panels_figure(chronicle: Chronicle) -> Figure:
    """All drawn on one pair of axes, in inches, since separate axes are slow."""
    names = _best(chronicle, MAX_PANELS)
    traces = [_traces(chronicle, name) for name in names]
    bands = np.concatenate([np.r_[x.lower, x.upper] for each in traces for x in each])
    span, heights = _span(chronicle), (bands.min(), bands.max())
    height, width = _PITCH * -(-len(names) // _ACROSS) + 0.05, (WIDTH - 0.45) / _ACROSS
    figure = new_figure(WIDTH, height)
    axes = layout.panel(figure, 0, 0, WIDTH, height)
    axes.set(xlim=(0, WIDTH), ylim=(height, 0))
    axes.axis("off")
    ticks = _few_ticks(chronicle, span)
    marks = [x for x in MaxNLocator(4).tick_values(*heights) if heights[0] <= x <= heights[1]]
    frames, grid, areas, lines = [], [], [], []
    for index, (name, spells) in enumerate(zip(names, traces, strict=True)):
        left, top = 0.45 + index % _ACROSS * width, 0.2 + index // _ACROSS * _PITCH
        across, down = (left, left + width - 0.12), (top + _PANEL, top)

        def at(time: Any, score: Any, across: Any = across, down: Any = down) -> Floats:
            return np.c_[np.interp(time, span, across), np.interp(score, heights, down)]

        frames.append(at(np.repeat(span, 2), np.r_[heights, heights[::-1]]))
        grid += [at(span, [0, 0]), *(at([time, time], heights) for time in ticks)]
        areas += [at(np.r_[x.time, x.time[::-1]], np.r_[x.lower, x.upper[::-1]]) for x in spells]
        lines += [at(x.time, x.score) for x in spells]
        axes.text(left, top - 0.04, literal(name, at_most=20), size=7.5)
        for time, text in ticks.items():
            axes.text(at(time, 0)[0, 0], down[0] + 0.03, text, size=6, ha="center", va="top")
        for mark in marks if index % _ACROSS == 0 else ():
            axes.text(left - 0.04, at(0, mark)[0, 1], f"{mark:zg}", size=6, ha="right", va="center")
    axes.add_collection(PolyCollection(frames, facecolors=PALE))
    axes.add_collection(LineCollection(grid, colors="white", linewidths=0.8))
    axes.add_collection(PolyCollection(areas, facecolors=BLUE, alpha=0.25, zorder=3))
    axes.add_collection(LineCollection(lines, colors=BLUE, linewidths=0.9, zorder=4))
    return figure


def _draw_picked(
    axes: Axes, trace: _Trace, colour: str, led: list[tuple[float, float]] | None, step: float
) -> None:
    """With its band throughout, or only over the times that it ``led`` and a step either side."""
    time, score, lower, upper = trace
    bold = np.full(len(time), led is None)
    for start, end in led or ():
        bold |= (start - step < time) & (time < end + step)
    if not bold.all():
        axes.plot(time, score, color=colour, lw=0.7, alpha=0.6, zorder=2)
    alpha = 0.11 if led is None else 0.2
    axes.fill_between(time, lower, upper, where=bold, color=colour, alpha=alpha, lw=0, zorder=2)
    axes.plot(time, np.where(bold, score, np.nan), color=colour, lw=1.6, zorder=3)


def _best(chronicle: Chronicle, limit: int) -> list[str]:
    """The nodes that were ever present, by the most that they surely reached."""
    course = chronicle.course
    peak = np.full(len(chronicle.labels), -np.inf)
    np.maximum.at(peak, course.node, course.standing.score_lower)
    order = np.argsort(-peak, kind="stable")[: min(limit, np.isfinite(peak).sum())]
    return [chronicle.labels[node] for node in order]


def _traces(chronicle: Chronicle, name: str) -> list[_Trace]:
    """Through the middles of the steps, and level out to the spell's ends."""
    course, steps = chronicle.course, chronicle.steps
    cells: Ints = course.by_node[chronicle.labels.index(name)]
    traces = []
    for spell in np.split(cells, np.flatnonzero(np.diff(course.step[cells]) > 1) + 1):
        if len(spell):
            edges = steps.start(np.r_[course.step[spell], course.step[spell[-1]] + 1])
            time = _place(chronicle, np.r_[edges[0], (edges[1:] + edges[:-1]) / 2, edges[-1]])
            ends = np.r_[spell[0], spell, spell[-1]]
            traces.append(_Trace(time, *(values[ends] for values in course.standing[:3])))
    return traces


def _place(chronicle: Chronicle, time: Any) -> Any:
    return time - EPOCH * chronicle.steps.dated


def _span(chronicle: Chronicle) -> Floats:
    return _place(chronicle, chronicle.steps.start([0, chronicle.steps.count]))


def _reigns(chronicle: Chronicle, answer: RankedAnswer) -> Iterator[tuple[str, float, float]]:
    for leader in answer.time.leaders if answer.time else ():
        first, last = chronicle.steps.of([chronicle.time_of(x) for x in (leader.start, leader.end)])
        start, end = _place(chronicle, chronicle.steps.start([first, last + 1]))
        yield leader.node, start, end


def _time_axis(axes: Axes, chronicle: Chronicle) -> None:
    axes.set_xlim(*_span(chronicle))
    if chronicle.steps.dated:
        locator = AutoDateLocator(minticks=3, maxticks=9)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    else:
        axes.set_xlabel("Time")


def _few_ticks(chronicle: Chronicle, span: Floats) -> dict[float, str]:
    if not chronicle.steps.dated:
        ticks = MaxNLocator(3).tick_values(*span)
        return {time: f"{time:g}" for time in ticks if span[0] <= time <= span[1]}
    unit = "Y" if np.ptp(span) > 1000 else "M" if np.ptp(span) > 100 else "D"
    first, last = span.astype("datetime64[D]").astype(f"datetime64[{unit}]").astype(int)
    marks = np.ceil(np.interp([0.2, 0.75], [0, 1], np.r_[first, last]))
    if unit == "Y":  # NumPy counts them from 1970
        years = (
            np.array(
                MaxNLocator(4, steps=[1, 2, 5, 10], integer=True).tick_values(
                    first + 1970, last + 1970
                )
            )
            - 1970
        )
        marks = years[(first < years) & (years <= last)]
    days = marks.astype(int).astype(f"datetime64[{unit}]")
    return {float(day.astype("datetime64[D]").astype(int)): str(day) for day in days}


def _name_the_ends(axes: Axes, ends: Sequence[tuple[str, str, _Trace]]) -> None:
    """Names that would cover each other are eased apart, and keep their order."""
    width, height = layout.panel_size(axes)
    left = np.interp([trace.time[-1] for *_, trace in ends], axes.get_xlim(), [0, width])
    right = left + [layout.text_width(text, 7.5) for text, *_ in ends]
    wanted = np.interp([trace.score[-1] for *_, trace in ends], axes.get_ylim(), [0, height])
    place, order = wanted.copy(), wanted.argsort().argsort()
    above = (left[:, None] < right) & (left < right[:, None]) & (order[:, None] > order)
    for _ in range(300):
        overlap = above * np.maximum(_LINE_HEIGHT - (place[:, None] - place), 0)
        place += (overlap.max(axis=1) - overlap.max(axis=0)) / 3
    for (text, colour, trace), lift in zip(ends, place - wanted, strict=True):
        axes.annotate(
            text,
            (trace.time[-1], trace.score[-1]),
            (2.5, lift * layout.POINTS),
            textcoords="offset points",
            annotation_clip=False,
            color=colour,
            size=7.5,
            weight="normal" if colour == GREY else "bold",
            va="center",
            path_effects=[withStroke(linewidth=2, foreground="white")],
            zorder=5,
        )


def _draw_strip(
    axes: Axes, reigns: list[tuple[str, float, float]], colours: dict[str, str], span: Any
) -> None:
    axes.set(xlim=span, ylim=(0, 1))
    axes.axis("off")
    axes.text(-0.01, 0.5, "On top", transform=axes.transAxes, ha="right", va="center", size=8)
    inches = layout.panel_size(axes)[0] / np.ptp(span)
    for name, start, end in reigns:
        axes.axvspan(start, end, facecolor=colours.get(name, "#B6BCC4"), edgecolor="white", lw=0.6)
        text = literal(name, at_most=layout.LABEL_LENGTH)
        if layout.text_width(text, 7) < (end - start) * inches:
            style = {"ha": "center", "va": "center_baseline", "size": 7, "color": "white"}
            axes.text((start + end) / 2, 0.5, text, style)
