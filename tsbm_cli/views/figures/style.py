"""What all figures share: colours, lettering and saving."""

import io
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

import matplotlib
import numpy as np
from matplotlib.colors import LinearSegmentedColormap, hsv_to_rgb, to_hex
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font

from tsbm_cli.runs.files import replacing
from tsbm_cli.views.console import printable

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION)
INK = "#22272E"
GREY = "#7D8590"
PALE = "#EFF1F4"

FORWARD = BLUE
BACKWARD = VERMILION
MODEL_COLOURS = defaultdict(lambda: GREY, sst=BLUE, wst=GREEN, dcsbm=ORANGE, ladder=PURPLE)
# From always losing, through even, to always winning. Even is grey, so that it shows on white.
SHARE_COLOURS = LinearSegmentedColormap.from_list("share", [BACKWARD, "#E2E2E2", FORWARD])
AMOUNT_COLOURS = LinearSegmentedColormap.from_list("amount", ["white", SKY, BLUE, "#06304F"])

WIDTH = 7.5  # inches: the text width of a printed page
NARROW = 5.0  # for the main figures, whose lettering is then legible across a phone
DPI = 170
FONT = "DejaVu Sans"  # ships with Matplotlib


def own_colours(count: int) -> list[str]:
    """All different. After the palette, hues go round by the golden ratio, in three shades."""
    more = np.arange(max(count - 5, 0))
    shades = np.column_stack(
        [(0.72 + 0.618 * more) % 1, 0.9 - 0.15 * (more % 3), 0.45 + 0.15 * (more % 3)]
    )
    return [*PALETTE[:5], *map(to_hex, hsv_to_rgb(shades))][:count]


def new_figure(width: float = WIDTH, height: float = 4.0, constrained: bool = False) -> Figure:
    """An empty figure in the house style. A constrained layout doubles the time to save it."""
    _use_style()
    return Figure(figsize=(width, height), layout="constrained" if constrained else None)


@contextmanager
def borrowed_style() -> Iterator[None]:
    """Draw from another program, whose own Matplotlib settings come back afterwards."""
    with matplotlib.rc_context():
        try:
            yield
        finally:
            _use_style.cache_clear()
            _enlist_font.cache_clear()


def literal(text: str, at_most: int | None = None) -> str:
    """Users' text for a figure: never mathematics, and shortened in the middle if too long.

    A character that the default font lacks is drawn in an installed font that has it.
    Failing that it is spelled as its code point, so that labels stay distinct.
    """
    _use_style()
    text = printable(text)
    if at_most is not None and len(text) > at_most:
        tail = (at_most - 1) // 3
        text = text[: at_most - 1 - tail] + "…" + text[len(text) - tail :]
    spelled = (
        character if _enlist_font(character) else f"[U+{ord(character):04X}]" for character in text
    )
    return "".join(spelled).replace("$", r"\$")


def can_draw(text: str) -> bool:
    """Whether the installed fonts have every character of the text."""
    _use_style()
    return all(map(_enlist_font, printable(text)))


class Rendered(NamedTuple):
    png: bytes
    pdf: bytes

    def save(self, stem: Path) -> None:
        for suffix, content in self._asdict().items():
            with replacing(stem.with_name(f"{stem.name}.{suffix}")) as scratch:
                scratch.write_bytes(content)


def render(figure: Figure) -> Rendered:
    png, pdf = io.BytesIO(), io.BytesIO()
    figure.savefig(png, format="png", dpi=DPI, pil_kwargs={"compress_level": 3})  # 6 is slow
    figure.set_layout_engine("none")  # the PDF keeps the layout just found
    figure.savefig(pdf, format="pdf", dpi=DPI, metadata={"CreationDate": None})
    return Rendered(png.getvalue(), pdf.getvalue())


def save_figure(figure: Figure, stem: Path) -> bytes:
    """Write ``stem``.png and ``stem``.pdf, and return the PNG."""
    rendered = render(figure)
    rendered.save(stem)
    return rendered.png


@cache
def _use_style() -> None:
    # A user's own matplotlibrc could hand labels to TeX, or undo the layouts.
    matplotlib.rcdefaults()
    matplotlib.rc("axes", prop_cycle=f"cycler(color={list(PALETTE)})")
    matplotlib.rcParams.update(
        {
            "font.family": [FONT],
            "font.size": 8.5,
            "text.color": INK,
            "axes.edgecolor": GREY,
            "axes.labelcolor": INK,
            "axes.linewidth": 0.6,
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlelocation": "left",
            "axes.titlesize": 9.5,
            "axes.titley": 1.0,  # a fixed place spares measuring every tick label
            "legend.frameon": False,
            "xtick.color": GREY,
            "xtick.labelcolor": INK,
            "xtick.labelsize": 8,
            "ytick.color": GREY,
            "ytick.labelcolor": INK,
            "ytick.labelsize": 8,
        }
    )


@cache
def _enlist_font(character: str) -> bool:
    """Add a font that has this character to the fallbacks, if one is installed."""
    if character.isascii():
        return True
    if unicodedata.category(character) in ("Cs", "Co", "Cn"):  # no agreed glyph
        return False
    families = matplotlib.rcParams["font.family"]
    for family in (*families, *_installed_families()):
        if _has_glyph(family, character):
            if family not in families:
                matplotlib.rcParams["font.family"] = [*families, family]
            return True
    return False


@cache
def _installed_families() -> list[str]:
    # Last Resort has a placeholder for every character, and colour fonts have no outlines.
    return sorted(
        {
            font.name
            for font in fontManager.ttflist
            if font.style == "normal" and font.weight == 400
            if not any(word in font.name.replace(" ", "") for word in ("LastResort", "Color"))
        }
    )


def _has_glyph(family: str, character: str) -> bool:
    try:
        font = get_font(findfont(FontProperties(family=[family]), fallback_to_default=False))
    except (OSError, RuntimeError, ValueError):  # removed or broken since Matplotlib listed it
        return False
    return font.get_char_index(ord(character)) != 0


def distinct_names(labels: Sequence[str], at_most: int) -> list[str]:
    """``literal`` for each, shortened so that they still differ: first the words that many share,
    and then whatever part is not needed to tell them apart."""
    shared = Counter(word for label in labels for word in {*label.split()} if len(word) > 6)
    names = []
    for label in labels:
        words = label.split(" ")
        for at in sorted(range(len(words)), key=lambda at: -shared[words[at]]):
            if len(" ".join(words)) > at_most and shared[words[at]] > 2 and words[at].isalpha():
                words[at] = f"{words[at][:4]}."
        names.append(" ".join(words))
    short = [literal(name, at_most) for name in names]
    for name in [name for name, times in Counter(short).items() if times > 1]:
        alike = [at for at, own in enumerate(short) if own == name]
        start = len(
            [*takewhile(lambda x: len({*x}) == 1, zip(*(labels[at] for at in alike), strict=False))]
        )
        for at in alike:
            rest = labels[at][max(start - 4, at_most // 3) :]
            short[at] = literal(f"{labels[at][: at_most // 3]}…{rest[: 2 * at_most // 3]}")
    times = Counter(short)
    return [x if times[x] == 1 else f"{x} ({at + 1})" for at, x in enumerate(short)]
