"""Flags that several commands share."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from tsbm_cli.parallel.process import count_jobs as count_jobs
from tsbm_cli.text.strict_json import pieces

Out = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Folder to write.")]
Models = Annotated[
    list[str] | None,
    typer.Option("--model", metavar="M", help="sst, wst, dcsbm or ladder. Repeat for several."),
]
Edge = Annotated[
    str | None,
    typer.Option(
        "--edge",
        metavar="VERB",
        help="What the first of a pair does to the second: beats, cites, names, hires-from, "
        "eats or dislikes; or loses-to, cited-by, named-by, places-at, eaten-by or disliked-by.",
    ),
]
Seed = Annotated[int | None, typer.Option("--seed", metavar="N", min=0, help="Random seed.")]
Jobs = Annotated[
    int | None,
    typer.Option(
        "--jobs", metavar="N", min=1, help="Cores to use; all by default. Results do not change."
    ),
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Set any config key, as in prior.tau0=1."),
]
Extend = Annotated[
    int | None, typer.Option("--extend", metavar="N", min=1, help="Add N sweeps to a finished run.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
Quiet = Annotated[bool, typer.Option("--quiet", help="Show no progress or notes.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace earlier results.")]


def flag_overrides(
    out: Path | None, models: list[str] | None, seed: int | None, edge: str | None = None
) -> dict[str, Any]:
    """The config keys that the shared flags set."""
    values = {
        "output": out and str(out),
        "models": models or None,
        "sampler.seed": seed,
        "data.edge": edge,
    }
    return {key: value for key, value in values.items() if value is not None}


@contextmanager
def resumable() -> Iterator[None]:
    """Around work that is saved as it goes."""
    try:
        yield
    except KeyboardInterrupt:
        print("\nStopped. To resume, run the same command again.", file=sys.stderr, flush=True)
        # A thread may be inside the compiler, which an orderly exit would wait for or break.
        os._exit(130)


def print_json(document: Any) -> None:
    sys.stdout.writelines(pieces(document))
    print()


def warn_of_displaced(folder: Path) -> None:
    from tsbm_cli.runs.outputs import Outputs
    from tsbm_cli.text.wording import some
    from tsbm_cli.views.console import warn

    if names := Outputs(folder).displaced():
        warn(
            f"{folder}: tsbm has no record of writing {some(names)}. Such files are left alone, "
            "and the report's own are beside them, with .tsbm in their names."
        )
