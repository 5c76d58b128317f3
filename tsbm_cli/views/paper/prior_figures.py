"""The two figures that show the priors and need no fit."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection
from scipy.spatial import ConvexHull

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.reproduce.priors import N_NODES, SUPPORTS
from tsbm_cli.simulation.outcome import Row
from tsbm_cli.views.figures.style import BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, WIDTH, new_figure


def partition_prior_figure(rows: Sequence[Row]) -> Figure:
    figure = new_figure(WIDTH, 3.1, constrained=True)
    blocks, sizes = figure.subplots(1, 2)
    values = {key: [row[key] for row in rows] for key in rows[0]}
    along = values["concentration"]
    blocks.plot(along, values["n_blocks_crp"], color=GREY, label="Ordinary CRP, exact")
    blocks.plot(along, values["n_blocks_mean"], "o", color=BLUE, label="Age-ordered prior, draws")
    blocks.set(title=f"Number of blocks among {N_NODES} nodes", ylabel="Prior mean")
    sizes.plot(along, values["bottom_size"], "s-", color=ORANGE, label="Bottom block")
    sizes.plot(along, values["top_size"], "o-", color=BLUE, label="Top block")
    sizes.set(title="Size of the end blocks", ylabel="Prior mean, in nodes")
    for axes in (blocks, sizes):
        axes.set(xscale="log", xlabel="Concentration ϑ", ylim=(0, None))
        axes.set_xticks(along, [f"{value:g}" for value in along])
        axes.minorticks_off()
        axes.legend()
    return figure


def geometry_figure() -> Figure:
    figure = new_figure(WIDTH, 2.5)
    figure.subplots_adjust(left=0.03, right=0.97, bottom=0.1, top=0.78, wspace=0.2)
    cube = [pair for pair in combinations(np.ndindex(2, 2, 2), 2) if _is_edge(*pair)]
    for index, (name, (rule, vertices)) in enumerate(SUPPORTS.items()):
        colour = (GREEN, SKY, BLUE, PURPLE)[index]
        axes = figure.add_subplot(1, len(SUPPORTS), index + 1, projection="3d")
        faces = _faces(np.array(vertices, dtype=float))
        axes.add_collection3d(Line3DCollection(cube, colors=GREY, linewidths=0.4))
        axes.add_collection3d(Poly3DCollection(faces, facecolor=(colour, 0.3), edgecolor=colour))
        for place, label in (((1.2, 0, 0), "x"), ((0, 1.15, 0), "y"), ((0, 0, 1.12), "z")):
            axes.text(*place, label, ha="center", va="center")
        axes.set(xlim=(0, 1), ylim=(0, 1), zlim=(0, 1))
        axes.set_title(f"{name}\n{rule}", loc="center", y=1.14)
        axes.set_box_aspect((1, 1, 1), zoom=1.15)
        axes.view_init(elev=18, azim=22)
        axes.set_axis_off()
    key = r"Log-odds of the higher block: $x = \psi_{12}$, $y = \psi_{23}$, $z = \psi_{13}$"
    figure.supxlabel(key, fontsize="medium")
    return figure


def _is_edge(first: tuple[int, ...], second: tuple[int, ...]) -> bool:
    return bool(np.abs(np.subtract(first, second)).sum() == 1)


def _faces(vertices: Floats) -> list[Floats]:
    """The polygons that bound the vertices, each with its corners in order."""
    if len(vertices) == 3:
        return [vertices]
    faces = []
    for plane in np.unique(ConvexHull(vertices).equations.round(9), axis=0):
        corners = vertices[np.isclose(vertices @ plane[:3], -plane[3], atol=1e-6)]
        spokes = corners - corners.mean(axis=0)
        angles = np.arctan2(spokes @ np.cross(plane[:3], spokes[0]), spokes @ spokes[0])
        faces.append(corners[np.argsort(angles)])
    return faces
