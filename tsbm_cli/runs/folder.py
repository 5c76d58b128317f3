"""What may be done to an output folder: only a run's own files are ever removed."""

import os
from contextlib import suppress
from itertools import product
from pathlib import Path

from tsbm_cli.engine.model.spec import MODEL_TITLES
from tsbm_cli.errors import InputError
from tsbm_cli.runs.checkpoints import CHAINS, CHECKPOINT
from tsbm_cli.runs.derived import keep_json_if_outdated
from tsbm_cli.runs.draw_tables import DRAW_FILES
from tsbm_cli.runs.files import is_scratch, remove
from tsbm_cli.runs.lock import LOCK_FILE
from tsbm_cli.runs.manifest import MANIFEST, RUN
from tsbm_cli.runs.network_tables import ATTRIBUTES, CONTESTS, ENTRIES, NETWORK_FILES, PRESENCE
from tsbm_cli.runs.outputs import Outputs
from tsbm_cli.runs.run import SUMMARY
from tsbm_cli.runs.shape_evidence import BAYES_FACTOR
from tsbm_cli.runs.traits import TRAITS

ANSWER = "answer.json"  # of tsbm rank
_SCORES = ("loo.parquet", "kfold.parquet")
_IGNORED = {LOCK_FILE, ".DS_Store", "Thumbs.db"}


def is_run(folder: Path) -> bool:
    """A damaged manifest still marks a run, if its data lie beside it."""
    # Path.is_file raises on some names.
    return RUN.marks(folder) or all(os.path.isfile(folder / x) for x in (MANIFEST, *NETWORK_FILES))  # noqa: PTH113


def refuse_other_contents(folder: Path) -> None:
    """A new run needs a folder that is absent, empty or a run."""
    try:
        if not folder.exists() or is_run(folder):
            return
        if folder.is_dir() and all(
            path.name in _IGNORED or is_scratch(path) for path in folder.iterdir()
        ):
            return
    except OSError as error:
        raise InputError(f"{folder}: cannot use this folder ({error.strerror}).") from error
    raise InputError(
        f"{folder}: this is not a run, and holds other things, so it is left alone even with "
        "--overwrite. Choose a new folder with --out."
    )


def remove_derived(folder: Path, scores_too: bool = True) -> None:
    """What was computed from draws that are about to change."""
    keep_json_if_outdated(folder / ANSWER)
    remove(folder / ANSWER)
    if scores_too:
        for model, name in product(MODEL_TITLES, _SCORES):
            remove(folder / model / name)
    Outputs(folder).remove_all()


def remove_fits(folder: Path) -> None:
    remove_derived(folder)
    for model in MODEL_TITLES:
        for name in (SUMMARY, CHECKPOINT, CHAINS, BAYES_FACTOR, *DRAW_FILES.values()):
            remove(folder / model / name)
        if (folder / model).is_dir() and not any((folder / model).iterdir()):
            (folder / model).rmdir()


def remove_run(folder: Path) -> None:
    """The manifest goes first, so that what a kill leaves is not taken for a run."""
    remove(folder / MANIFEST)
    remove_fits(folder)
    for name in (*NETWORK_FILES, CONTESTS, ENTRIES, PRESENCE, ATTRIBUTES, TRAITS, LOCK_FILE):
        remove(folder / name)
    with suppress(OSError):  # it holds the user's own files, or is not there
        folder.rmdir()


def require_empty(folder: Path, kind: str) -> None:
    try:
        taken = any(not entry.name.startswith(".") for entry in folder.iterdir())
    except FileNotFoundError:
        return
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}. Choose another folder with --out.") from None
    if taken:
        raise InputError(
            f"{folder} is not a {kind} and is not empty, so it is left alone. "
            "Choose another folder with --out."
        )
