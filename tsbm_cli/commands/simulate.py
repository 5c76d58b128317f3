"""``tsbm simulate``: one network with its truth, or a whole study."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tsbm_cli.commands import options
from tsbm_cli.errors import InputError

if TYPE_CHECKING:
    from tsbm_cli.config.study import StudyConfig


def _text(flag: str, metavar: str, description: str) -> typer.models.OptionInfo:
    """A flag for a key of ``grid``. The config reads its text, lists included."""
    return typer.Option(flag, metavar=metavar, help=description)


def simulate(
    config_file: Annotated[
        Path | None, typer.Argument(metavar="[CONFIG]", help="A YAML file with a grid section.")
    ] = None,
    grid: Annotated[
        bool, typer.Option("--grid", help="Fit every network of the grid; by default, the paper's.")
    ] = False,
    generator: Annotated[
        str | None,
        _text(
            "--generator",
            "G",
            "wst, sst, dcsbm, cyclic, ladder, tiers, races, tiered_races, or prior_ and sst, "
            "wst, dcsbm or tiers.",
        ),
    ] = None,
    nodes: Annotated[str | None, _text("--nodes", "N", "Number of nodes.")] = None,
    blocks: Annotated[str | None, _text("--blocks", "K", "True number of blocks.")] = None,
    kappa: Annotated[str | None, _text("--kappa", "X", "Mean interactions a dyad.")] = None,
    psi: Annotated[str | None, _text("--psi", "X", "Strength of the order, in log-odds.")] = None,
    spread: Annotated[
        str | None, _text("--spread", "X", "Standard deviation of a ladder's scores.")
    ] = None,
    repeats: Annotated[
        str | None, _text("--repeats", "RHO", "How much pairs repeat outcomes, from 0 to under 1.")
    ] = None,
    tie: Annotated[
        str | None, _text("--tie", "X", "Weight of a draw: at 1, equals draw a third of the time.")
    ] = None,
    advantage: Annotated[
        str | None, _text("--advantage", "X", "The home side's edge, in log-odds.")
    ] = None,
    covariate: Annotated[
        str | None, _text("--covariate", "X", "The effect of a covariate, in log-odds for one sd.")
    ] = None,
    replicate: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Without --grid: which replicate to write."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="With --grid: fit on this Dask cluster.")
    ] = None,
    out: options.Out = None,
    models: options.Models = None,
    seed: options.Seed = None,
    jobs: options.Jobs = None,
    settings: options.Settings = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Simulate a network with known tiers, or run a study.

    Alone, it writes one network, its truth and a config to fit it. With --grid, it fits each
    model to many networks and measures how well they are recovered. The flags for the
    design then take lists, as in --blocks 3,5. Run a stopped study again to resume it.
    """
    from tsbm_cli.config.loading import load_config
    from tsbm_cli.config.study import StudyConfig

    if scheduler is not None and not grid:
        raise InputError("--scheduler runs the fits of a study. Add --grid.")
    if replicate is not None and grid:
        raise InputError("--replicate picks one network. For a study, use --set grid.replicates=N.")
    flags = {"generators": generator, "n_nodes": nodes, "n_blocks": blocks, "kappa": kappa}
    flags |= {"psi": psi, "spread": spread, "repeats": repeats}
    flags |= {"tie": tie, "advantage": advantage, "covariate": covariate}
    design = {f"grid.{key}": text for key, text in flags.items() if text is not None}
    overrides = options.flag_overrides(out, models, seed) | design
    config = load_config(StudyConfig, config_file, settings, overrides)
    if grid:
        _run_grid(config, options.count_jobs(jobs), scheduler, overwrite, as_json, quiet)
    else:
        _write_one(config, replicate or 1, overwrite, as_json, quiet)


def _write_one(
    config: "StudyConfig", replicate: int, overwrite: bool, as_json: bool, quiet: bool
) -> None:
    from tsbm_cli.simulation.single import choose_case, write_simulation
    from tsbm_cli.views.simulation import note_unused_settings, show_simulation

    simulation = write_simulation(config, choose_case(config.grid, replicate), overwrite)
    if not quiet:
        note_unused_settings(config.grid, simulation.case)
    if as_json:
        options.print_json(simulation.to_json())
    else:
        show_simulation(simulation)


def _run_grid(
    config: "StudyConfig",
    jobs: int,
    scheduler: str | None,
    overwrite: bool,
    as_json: bool,
    quiet: bool,
) -> None:
    from tsbm_cli.simulation.running import run_study
    from tsbm_cli.views.console import counting, note
    from tsbm_cli.views.simulation import note_unused_settings, suggest_report
    from tsbm_cli.views.study import show_study, warn_about

    tell = (lambda message: None) if quiet else note
    if not quiet:
        note_unused_settings(config.grid)
    try:
        with counting("Fits", quiet) as progress:
            study = run_study(config, jobs, scheduler, overwrite, progress, tell)
    except KeyboardInterrupt:
        again = "the same command without --overwrite" if overwrite else "the same command"
        note(f"Stopped. The finished fits are saved; run {again} to resume.")
        raise typer.Exit(130) from None
    if as_json:
        options.print_json(study.to_json())
    else:
        show_study(study)
    warn_about(study)
    if not study.finished:
        raise typer.Exit(1)
    if not quiet:
        suggest_report(study.path)
