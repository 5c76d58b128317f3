"""``tsbm paper``: the paper's tables and figures, with the published values beside ours."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tsbm_cli.commands import options
from tsbm_cli.errors import InputError

if TYPE_CHECKING:
    from tsbm_cli.reproduce.fits import Fits
    from tsbm_cli.views.paper.targets import Part

Target = StrEnum("Target", "table1 table2 table3 table4 appendix figures tables paper")
Sampler = StrEnum("Sampler", "collapsed paper")
Prior = StrEnum("Prior", "stated scripts")

_WITHOUT_DATA = 'To do without the real datasets, add --set "datasets=[]" (make: in ARGS).'


def paper(
    target: Annotated[Target, typer.Argument(metavar="TARGET", help=f"{', '.join(Target)}.")],
    config_file: Annotated[
        Path, typer.Argument(metavar="CONFIG", help="configs/paper.yaml, or paper-quick.yaml.")
    ],
    method: Annotated[
        Sampler, typer.Option(help="Our sampler, or the paper's own.")
    ] = Sampler.collapsed,
    prior: Annotated[
        Prior, typer.Option(help="As the paper states it, or as the authors' scripts set it.")
    ] = Prior.stated,
    out: options.Out = None,
    seed: options.Seed = None,
    jobs: options.Jobs = None,
    settings: options.Settings = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Rebuild the paper's tables and figures.

    Published values stand beside ours. Each config, method and prior has its own folder under
    results/ (or --out). Finished fits are reused, so run a stopped command again to resume it.
    """
    from tsbm_cli.config.loading import load_config
    from tsbm_cli.config.study import PaperConfig
    from tsbm_cli.reproduce.recipe import Recipe

    overrides = options.flag_overrides(out, None, seed)
    if seed is not None:
        overrides["paper_sampler.seed"] = seed
    config = load_config(PaperConfig, config_file, settings, overrides)
    recipe = Recipe(config, method is Sampler.paper, prior is Prior.scripts)
    recipe.check(str(config_file))

    # These take seconds to import, which a mistake in the config need not wait for.
    from tsbm_cli.reproduce.fits import FailedFits, Fits
    from tsbm_cli.views import console
    from tsbm_cli.views.paper.building import build, provenance, show_built
    from tsbm_cli.views.paper.targets import parts_of

    if not (parts := parts_of(target, config.datasets)):
        raise InputError(f"{target} is about the real datasets. List some under datasets.")
    watch_study, watch_run = (partial(watch, quiet=quiet) for watch in (console.counting, _chains))
    fits = Fits(recipe, options.count_jobs(jobs), overwrite, watch_study, watch_run)
    try:
        ready, problem = _with_data(parts, fits)
        if problem and ready:
            console.warn("Some real datasets are missing. Building what does not need them.")
        built = build(ready, fits)
    except KeyboardInterrupt:
        again = "the same command without --overwrite" if overwrite else "the same command"
        console.note(f"\nStopped. The finished fits are saved; run {again} to resume.")
        # A thread may be inside the compiler, which an orderly exit would wait for or break.
        os._exit(130)
    except FailedFits as error:
        console.fail(str(error))
        raise typer.Exit(1) from None
    if as_json:
        options.print_json(built.to_json())
    else:
        show_built(built)
    converged = fits.convergence()
    if converged and not quiet:
        console.note(provenance(recipe))
    if not all(converged):
        console.warn(
            f"{converged.count(False):,} of {len(converged):,} fits did not converge, so treat "
            "their numbers with care. The tables' Converged columns show which."
        )
    if problem:
        raise InputError(problem)


def _with_data(parts: Sequence["Part"], fits: "Fits") -> tuple[list["Part"], str]:
    """The parts whose datasets can be had, and what to say of the others."""
    missing: dict[str, InputError] = {}
    for name in dict.fromkeys(name for part in parts for name in part.datasets):
        try:
            fits.network(name)
        except InputError as error:
            missing[name] = error
    ready = [part for part in parts if missing.keys().isdisjoint(part.datasets)]
    if not missing:
        return ready, ""
    left_out = ", ".join(part.name for part in parts if part not in ready)
    causes = "\n".join(map(str, missing.values()))
    return ready, f"{causes}\nNot built: {left_out}.\nThen run the command again. {_WITHOUT_DATA}"


@contextmanager
def _chains(title: str, quiet: bool) -> Iterator[Any]:
    """The progress of a run, announced only if it has sweeps to make."""
    from tsbm_cli.views.console import note
    from tsbm_cli.views.progress import chain_progress

    with chain_progress(quiet) as progress:
        announced = False

        def update(sampling: Any) -> None:
            nonlocal announced
            if progress:
                if not announced:
                    note(title)
                announced = True
                progress(sampling)

        yield update
