"""One part of a series: fitted by a worker, here or on a cluster, and saved by the caller."""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from tsbm_cli.config.models import FitConfig
from tsbm_cli.errors import InputError
from tsbm_cli.networks.network import Network
from tsbm_cli.parallel.executors import Work
from tsbm_cli.ranking.result import answered
from tsbm_cli.runs.compiling import compile_kernels, kernels_are_cached
from tsbm_cli.runs.files import replacing
from tsbm_cli.runs.fitting import begin_run, changes_from, fit_run
from tsbm_cli.runs.folder import remove_fits
from tsbm_cli.runs.manifest import MANIFEST, read_manifest, write_manifest
from tsbm_cli.runs.run import load_run
from tsbm_cli.runs.traits import TraitDesign
from tsbm_cli.version import __version__

Files = dict[str, bytes]  # by their place in the run


@dataclass(frozen=True, eq=False)
class PartTask:
    key: str
    config: FitConfig  # its output is the part's folder
    network: Network
    traits: TraitDesign | None
    version: str = __version__


def fit_part(task: PartTask) -> Files | str:
    """The finished run's files, or what went wrong. A worker may see none of the caller's disks."""
    if task.version != __version__:
        return f"The worker has tsbm {__version__}. Install {task.version} there."
    try:
        with tempfile.TemporaryDirectory(prefix="tsbm-") as folder:
            config = task.config.model_copy(update={"output": folder})
            run = answered(fit_run(config, task.network, traits=task.traits, command="rank"))
            paths = (path for path in run.path.rglob("[!.]*") if path.is_file())
            return {path.relative_to(run.path).as_posix(): path.read_bytes() for path in paths}
    except Exception as error:
        return f"{type(error).__name__}: {error}"


def is_saved(task: PartTask) -> bool:
    folder = task.config.output_path
    try:
        load_run(folder)
        return not changes_from(read_manifest(folder), task.config, task.network, task.traits)
    except InputError:
        return False


def save_part(task: PartTask, files: Files) -> None:
    """The manifest calls it finished last, so that a kill in between only costs this part."""
    folder = task.config.output_path
    manifest = begin_run(folder, task.config, task.network, task.traits, "rank")
    remove_fits(folder)
    for name, content in files.items():
        if name != MANIFEST:
            with replacing(folder / Path(name)) as scratch:
                scratch.write_bytes(content)
    write_manifest(folder, replace(manifest, status="finished"))


WORK = Work(fit_part, lambda task, error: error, kernels_are_cached, compile_kernels)
