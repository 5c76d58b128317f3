"""One table, written as CSV, LaTeX, Markdown or terminal text. Users' text stays text in each."""

import csv
import html
import io
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import rich.box
import rich.table
from rich.text import Text

from tsbm_cli.views.console import printable

MISSING = "–"

_ROWS_ON_A_PAGE = 40
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_PLAIN_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")
_MARKDOWN_SPECIAL = re.compile(r"[\\`*_\[\]<>|$&~]")
_LATEX_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "#$%&_{}"}
    # After the \\ that ends a row, a bare [ or * would be read as its argument.
    | {character: "{" + character + "}" for character in "[]*"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "–": r"\textendash{}",
        "±": r"$\pm$",
        "Δ": r"$\Delta$",
        "η": r"$\eta$",
        "κ": r"$\kappa$",
        "ψ": r"$\psi$",
    }
)


@dataclass(frozen=True)
class Column:
    heading: str
    format: str = ""  # for numbers, as in format(); a column that has one is set flush right
    key: str = ""  # its name in CSV; the heading by default
    whole: bool = False  # whether a narrow screen must leave its text on one line

    def csv_headings(self) -> list[str]:
        return [self.key or self.heading]

    def csv_values(self, cell: Any) -> list[Any]:
        return [cell]

    def show(self, value: Any) -> str:
        """A cell as people read it."""
        value = _plain(value)
        if value is None:
            return MISSING
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, str):
            return printable(value)
        text = format(value, self.format)
        # A minus sign on what rounds to zero would suggest a direction.
        return format(abs(value), self.format) if not text.strip("-0.%") else text


class Span(Column):
    """Its cells are pairs, such as an interval's ends. In CSV they are KEYlower and KEYupper."""

    def csv_headings(self) -> list[str]:
        return [f"{self.key}lower", f"{self.key}upper"]

    def csv_values(self, cell: Any) -> list[Any]:
        return list(cell)

    def show(self, value: Any) -> str:
        return " to ".join(map(super().show, value))


def interval_column(form: str, of: str = "") -> Span:
    return Span("95% interval", form, of and f"{of}_")


@dataclass(frozen=True)
class Table:
    """Cells are text, numbers, booleans or None. CSV keeps the numbers unrounded."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    note: str = ""

    def shown_rows(self) -> Iterator[list[str]]:
        for row in self.rows:
            yield [column.show(cell) for column, cell in zip(self.columns, row, strict=True)]

    def to_csv(self) -> str:
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerow(csv_cell(name) for each in self.columns for name in each.csv_headings())
        for row in self.rows:
            cells = zip(self.columns, row, strict=True)
            writer.writerow(csv_cell(x) for column, cell in cells for x in column.csv_values(cell))
        return text.getvalue()

    def to_latex(self) -> str:
        """A ``table``, or a ``longtable`` if it would overrun a page. It names its packages."""

        def line(cells: Sequence[str]) -> str:
            return " & ".join(map(latex_text, cells)) + r" \\"

        alignment = "".join("r" if column.format else "l" for column in self.columns)
        title = f"{self.title}. {self.note}" if self.note else self.title
        caption = rf"\caption{{{latex_text(title)}}}"
        head = [r"\toprule", line([column.heading for column in self.columns]), r"\midrule"]
        body = [*map(line, self.shown_rows()), r"\bottomrule"]
        if len(self.rows) > _ROWS_ON_A_PAGE:
            lines = [
                r"% Needs \usepackage{booktabs,longtable}",
                rf"\begin{{longtable}}{{{alignment}}}",
                *(caption + r" \\", *head, r"\endfirsthead"),
                *(*head, r"\endhead"),
                *body,
                r"\end{longtable}",
            ]
        else:
            lines = [
                r"% Needs \usepackage{booktabs}",
                *(r"\begin{table}[htbp]", r"\centering", caption),
                *(rf"\begin{{tabular}}{{{alignment}}}", *head, *body, r"\end{tabular}"),
                r"\end{table}",
            ]
        return "\n".join(lines) + "\n"

    def to_markdown(self) -> str:
        def line(cells: Sequence[str]) -> str:
            return "| " + " | ".join(map(_markdown_text, cells)) + " |"

        lines = [f"**{_markdown_text(self.title)}**", ""] if self.title else []
        lines.append(line([column.heading for column in self.columns]))
        lines.append(line(["--:" if column.format else "---" for column in self.columns]))
        lines += map(line, self.shown_rows())
        if self.note:
            lines += ["", _markdown_text(self.note)]
        return "\n".join(lines) + "\n"

    def to_html(self) -> str:
        def line(tag: str, cells: Sequence[str]) -> str:
            return f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"

        head = line("th", [column.heading for column in self.columns])
        body = "".join(line("td", row) for row in self.shown_rows())
        note = f"<p>{html.escape(self.note)}</p>" if self.note else ""
        return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>{note}"

    def to_rich(self) -> rich.table.Table:
        table = rich.table.Table(
            title=Text(printable(self.title), style="bold") if self.title else None,
            caption=Text(printable(self.note)) if self.note else None,
            title_justify="left",
            caption_justify="left",
            box=rich.box.SIMPLE_HEAD,
            show_edge=False,
            pad_edge=False,
            collapse_padding=True,
        )
        for column in self.columns:
            heading = Text(printable(column.heading))
            justify: Literal["left", "right"] = "right" if column.format else "left"
            # A number stays whole, and a narrow screen wraps the columns of text.
            is_number = column.format not in ("", "s") and " " not in column.heading
            is_whole = is_number or column.whole
            table.add_column(heading, justify=justify, overflow="fold", no_wrap=is_whole)
        for row in self.shown_rows():
            table.add_row(*map(Text, row))
        return table


def csv_cell(value: Any) -> Any:
    """A CSV cell. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    value = _plain(value)
    if isinstance(value, str) and _FORMULA.match(value) and not _PLAIN_NUMBER.fullmatch(value):
        return "'" + value
    return value


def latex_text(text: str) -> str:
    # TeX would join two hyphens into a dash.
    return printable(text).translate(_LATEX_ESCAPES).replace("--", "-{}-")


def _markdown_text(text: str) -> str:
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", printable(text))


def _plain(value: Any) -> Any:
    """A Python scalar, with None for NaN."""
    if hasattr(value, "item"):
        value = value.item()
    return None if isinstance(value, float) and math.isnan(value) else value
