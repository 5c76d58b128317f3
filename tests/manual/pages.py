"""The manual's examples, and a way to run them on only the packages that their page names."""

import json
import os
import re
import shlex
import subprocess
import sys
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.helpers import ROOT

PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/**/*.md"))]
}
FENCE = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
_MARK = re.compile(r"\*Not run by the tests: [^*]+\*\s*\Z")


class Block(NamedTuple):
    language: str
    code: str
    is_marked: bool  # as one that the tests do not run


def blocks(page):
    text = PAGES[page]
    return [
        Block(*x.groups(), bool(_MARK.search(text, 0, x.start()))) for x in FENCE.finditer(text)
    ]


def steps(page):
    """In order: the words of each command, and the source of each Python block."""
    found = []
    for block in blocks(page):
        if block.language == "python" and not block.is_marked:
            found.append(block.code)
        elif block.language == "sh" and not block.is_marked:
            found += [shlex.split(line, comments=True) for line in block.code.splitlines()]
    return found


def run_page(page, folder, then=""):
    """Run its examples in ``folder / "work"``, and ``then`` among their variables."""
    work, packages, own = folder / "work", folder / "packages", steps(page)
    installs = [step for step in own if step[:2] == ["pip", "install"]]
    _link(["tsbm-cli", *(name for step in installs for name in step[2:])], packages)
    work.mkdir()
    done = subprocess.run(
        # -S hides the rest of this environment.
        [sys.executable, "-S", Path(__file__).with_name("reader.py")],
        input=json.dumps([*(step for step in own if step not in installs), then]),
        env=os.environ | {"PYTHONPATH": os.pathsep.join([str(packages), str(ROOT)])},
        cwd=work,
        capture_output=True,
        encoding="utf-8",
        timeout=900,
    )
    assert done.returncode == 0, done.stderr
    return work


def _link(names, folder):
    """Make ``folder`` look as if only these and their dependencies were installed."""
    folder.mkdir()
    waiting, seen, entries = list(map(Requirement, names)), set(), {}
    while waiting:
        wanted = waiting.pop()
        if (key := (canonicalize_name(wanted.name), *sorted(wanted.extras))) in seen:
            continue
        seen.add(key)
        found = metadata.distribution(wanted.name)
        for needed in map(Requirement, found.requires or ()):
            extras = ({"extra": extra} for extra in ("", *wanted.extras))
            if not needed.marker or any(map(needed.marker.evaluate, extras)):
                waiting.append(needed)
        tops = {file.parts[0] for file in found.files} - {"..", "__pycache__", "tsbm_cli"}
        entries |= {top: found.locate_file(top) for top in tops}
    for top, target in entries.items():
        (folder / top).symlink_to(target)
