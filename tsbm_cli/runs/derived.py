"""Files that are worked out from the draws. Each records the version that did so. Any other version
works it out again, and keeps the file that it found beside its own."""

import re
from contextlib import suppress
from itertools import chain, count
from pathlib import Path
from typing import Any

from tsbm_cli.errors import InputError
from tsbm_cli.runs import migrate
from tsbm_cli.runs.files import read_json, reading, replacing
from tsbm_cli.version import __version__

DERIVED_BY = "derived_by"
STAMP = {DERIVED_BY: __version__}


def is_current(facts: Any) -> bool:
    return isinstance(facts, dict) and facts.get(DERIVED_BY) == __version__


def keep_if_outdated(path: Path, facts: Any) -> None:
    """Before the file is replaced or removed. ``facts`` is what it says of itself."""
    if is_current(facts) or not path.is_file():
        return
    version = migrate.derived_by(facts) or "earlier"
    stem = f"{path.stem}-{re.sub(r'[^0-9a-z.]', '', str(version))[:20]}"
    with reading(path):
        content = path.read_bytes()
        for ending in chain([""], (f"-{number}" for number in count(2))):
            copy = path.with_name(stem + ending + path.suffix)
            if not copy.exists() or copy.read_bytes() == content:
                break
    with replacing(copy) as scratch:
        scratch.write_bytes(content)


def keep_json_if_outdated(path: Path) -> None:
    facts = None
    with suppress(InputError):
        facts = read_json(path)
    keep_if_outdated(path, facts)
