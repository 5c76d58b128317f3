"""Flags that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from tsbm_cli.cores import count_jobs as count_jobs
from tsbm_cli.strict_json import dumps

Out = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Folder to write.")]
Models = Annotated[
    list[str] | None,
    typer.Option("--model", metavar="M", help="sst, wst or dcsbm. Repeat for several."),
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
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
Quiet = Annotated[bool, typer.Option("--quiet", help="Show no progress or notes.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace earlier results.")]


def flag_overrides(out: Path | None, models: list[str] | None, seed: int | None) -> dict[str, Any]:
    """The config keys that the shared flags set."""
    values = {"output": out and str(out), "models": models or None, "sampler.seed": seed}
    return {key: value for key, value in values.items() if value is not None}


def print_json(document: Any) -> None:
    print(dumps(document))
