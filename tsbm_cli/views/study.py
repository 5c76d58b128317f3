"""A study in the terminal, and the way into its report."""

from pathlib import Path

from tsbm_cli.simulation.folder import RESULTS, Study
from tsbm_cli.views.console import out, printable, warn
from tsbm_cli.views.study_tables import density_table, overall_table


def report_study(study: Study, show: bool = True) -> Path:
    """Write the page, figures and tables, and print the summary. Returns the page's path."""
    from tsbm_cli.views.study_report import write_study_report  # Matplotlib is slow to load.

    page = write_study_report(study, describe_study(study), list_warnings(study))
    if show:
        show_study(study)
    warn_about(study)
    return page


def show_study(study: Study) -> None:
    rows = study.rows
    out.print(describe_study(study))
    if rows:
        out.print("", overall_table(rows, study.config.titles).to_rich(), sep="")
    if len({row["kappa"] for row in rows}) > 1:
        out.print("", density_table(rows, study.config.titles).to_rich(), sep="")
    out.print(f"\nA row for each fit: {printable(str(study.path / RESULTS))}", soft_wrap=True)


def describe_study(study: Study) -> str:
    config = study.config
    volume = ", on directions alone" if config.volume == "conditioned" else ""
    return (
        f"{printable(config.name)}: {len(study.rows):,} of {study.n_planned:,} fits "
        f"to simulated networks of {config.grid.n_nodes:,} nodes{volume}."
    )


def list_warnings(study: Study) -> list[str]:
    warnings = []
    again = "Run the study's `tsbm simulate --grid` command again"
    if study.failures:
        warnings.append(
            f"{len(study.failures):,} of {study.n_planned:,} fits failed. The first error: "
            f"{study.failures[0]['error']}\n{again} to retry them."
        )
    if untried := study.n_planned - study.results.num_rows:
        warnings.append(f"The study is unfinished, with {untried:,} to go. {again} to resume it.")
    if unconverged := sum(not row["converged"] for row in study.rows):
        warnings.append(
            f"{unconverged:,} of {len(study.rows):,} fits did not converge, and are in the means "
            "all the same. A higher sampler.iterations gives them more sweeps."
        )
    return warnings


def warn_about(study: Study) -> None:
    for warning in list_warnings(study):
        warn(warning)
