"""The two streams: results on stdout, progress and warnings on stderr."""

import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import takewhile

from rich.cells import cell_len
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn
from rich.text import Text

# Markup is off so that users' text stays text. Style with rich.text.Text.
out = Console(markup=False, emoji=False, highlight=False)
err = Console(markup=False, emoji=False, highlight=False, stderr=True)

_SILENCE = 20  # seconds, after which a log is told what is going on
_last_told = time.monotonic()

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_TYPED = re.compile(r"(?<!\S)(--[a-z]|tsbm [a-z])")
_CLOSING_COMMAND = re.compile(r"(.*?(?::|with)) (tsbm .*|--set \w+=\w+)\.?")


def printable(text: str) -> str:
    """Users' text with its control characters spelled out, so that none reaches the terminal."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def listed_name(label: str) -> str:
    """A label among others, which commas part."""
    return printable(f'"{label}"' if "," in label else label)


def ranked_name(label: str, rank: float, lower: int, upper: int) -> Text:
    return Text.assemble(listed_name(label), (f" ({rank:.1f}; {lower}–{upper})", "dim"))


def split_command(message: str) -> tuple[str, str]:
    """Its words, and any command that ends it, which views keep whole for copying."""
    text = message.replace("\n", " ")
    parts = _CLOSING_COMMAND.fullmatch(text)
    return (parts[1], parts[2]) if parts else (text, "")


def without_commands(message: str) -> str:
    """For the reader of a report, who has nothing to type. Any advice ends a message."""
    first, *rest = re.split(r"(?<=[.?])\s+(?=[A-Z])", message)
    return " ".join([first, *takewhile(lambda sentence: not _TYPED.search(sentence), rest)])


def say(sentence: str, style: str = "", indent: str = "") -> None:
    """A result, wrapped between words. Later lines hang under the end of ``indent``."""
    lines = Text(printable(sentence), style).wrap(out, out.width - len(indent), overflow="fold")
    for number, line in enumerate(lines):
        line.rstrip()
        out.print(Text(" " * len(indent) if number else indent) + line, soft_wrap=True)


def show_wrapped(heading: str, names: list[Text]) -> None:
    """Break lines between names, never inside one."""
    line = Text.assemble((heading, "bold"), names[0])
    for name in names[1:]:
        line.append(",")
        if line.cell_len + name.cell_len + 2 > out.width:
            out.print(line, soft_wrap=True)
            line = Text(" " * (cell_len(heading) - 1))
        line.append(" ").append(name)
    out.print(line, soft_wrap=True)


def note(message: str) -> None:
    _tell("", "", message)


def warn(message: str) -> None:
    _tell("Warning: ", "yellow", message)


def fail(message: str) -> None:
    _tell("Error: ", "bold red", message)


def _tell(prefix: str, style: str, message: str) -> None:
    global _last_told
    _last_told = time.monotonic()
    lines = "\n".join(printable(line) for line in message.split("\n"))
    # Left unwrapped, so that paths and commands can be copied.
    err.print(Text.assemble((prefix, style), lines), soft_wrap=True)


@contextmanager
def signs_of_life(title: str, quiet: bool) -> Iterator[Callable[[str], None]]:
    """A log has no bars, so it gets a line after each long silence. Call what this yields when the
    work changes."""
    titles, ended = [title], threading.Event()

    def watch() -> None:
        while not ended.wait(_SILENCE / 10):
            if time.monotonic() - _last_told > _SILENCE:
                note(f"{titles[0]}...")

    if not (quiet or err.is_interactive):
        threading.Thread(target=watch, daemon=True).start()
    try:
        yield partial(titles.__setitem__, 0)
    finally:
        ended.set()


@contextmanager
def counting(title: str, quiet: bool) -> Iterator[Callable[[int, int], None]]:
    """A progress bar with the time left. Call what it yields with (done, total).

    Where stderr is not a terminal, it prints a line for each tenth of the work.
    """
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TextColumn("{task.fields[done]}"),
        TimeRemainingColumn(),
    )
    live = err.is_interactive and not quiet
    bar = Progress(*columns, console=err, transient=True, disable=not live)
    with bar, signs_of_life(title, quiet):
        task = bar.add_task(title, total=None, done="")
        tenths_shown = 0

        def update(done: int, total: int) -> None:
            nonlocal tenths_shown
            bar.update(task, completed=done, total=total, done=f"{done}/{total}")
            tenths = 10 * done // max(total, 1)
            if tenths > tenths_shown and not (live or quiet):
                tenths_shown = tenths
                seconds = bar.tasks[0].time_remaining
                left = f", about {seconds:.0f} s left" if seconds else ""
                note(f"{title}: {done} of {total}{left}")

        yield update
