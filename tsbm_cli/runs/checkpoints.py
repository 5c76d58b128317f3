"""Saving a model's chains while they run, and when they have finished."""

import time
import zipfile
from itertools import chain
from pathlib import Path

import numpy as np

from tsbm_cli.engine.arrays import Snapshot
from tsbm_cli.engine.samplers.driver import Sampling
from tsbm_cli.errors import InputError
from tsbm_cli.runs import migrate
from tsbm_cli.runs.draw_tables import read_draws
from tsbm_cli.runs.files import reading, replacing

CHECKPOINT = "checkpoint.npz"  # the chains with their draws, until the model is finished
CHAINS = "chains.npz"  # the chains alone, from then on, for --extend

_END = "end"
_MIN_INTERVAL = 2.0
_REST = 20  # times as long as the last save took, so that saving stays a small share
_QUICK_SAVE = 0.25


class Checkpoints:
    def __init__(self, folder: Path, sampling: Sampling) -> None:
        self._folder, self._sampling = folder, sampling
        self._last_cost = 0.0
        self._due = time.monotonic() + _MIN_INTERVAL
        self._saved_sweeps = 0

    def resume(self, was_finished: bool) -> None:
        """Go on from the checkpoint if there is one, or else from the finished chains."""
        sampling = self._sampling
        path, draws = self._folder / CHECKPOINT, None
        if not path.exists():
            if not was_finished:
                return
            path = self._folder / CHAINS
            draws = read_draws(self._folder, sampling.n_nodes, sampling.spec)
        try:
            with reading(path):
                sampling.restore(migrate.chains(_read_arrays(path), sampling.spec), draws)
        except InputError as error:
            remedy = (
                "Delete it and run the same command: only the sweeps that it held are redone."
                if draws is None
                else "The run cannot be extended without it. Fit again with --overwrite."
            )
            raise InputError(f"{error} {remedy}") from error
        self._saved_sweeps = self._sweeps()

    def save_if_due(self) -> None:
        if time.monotonic() >= self._due and self._sweeps() > self._saved_sweeps:
            self.save()

    def save_if_quick(self) -> None:
        if self._last_cost < _QUICK_SAVE and self._sweeps() > self._saved_sweeps:
            self.save()

    def save(self) -> None:
        began, sweeps = time.monotonic(), self._sweeps()
        self._write(CHECKPOINT, with_draws=True)
        self._saved_sweeps = sweeps
        self._last_cost = time.monotonic() - began
        self._due = time.monotonic() + max(_MIN_INTERVAL, _REST * self._last_cost)

    def save_finished(self) -> None:
        self._write(CHAINS, with_draws=False)

    def _sweeps(self) -> int:
        return sum(history.sweeps for history in self._sampling.histories)

    def _write(self, name: str, with_draws: bool) -> None:
        with replacing(self._folder / name) as scratch, zipfile.ZipFile(scratch, "w") as archive:
            # One array at a time: np.savez would hold a second copy of all the draws.
            for key, array in chain(self._sampling.arrays(with_draws), [(_END, np.empty(0))]):
                with archive.open(f"{key}.npy", "w", force_zip64=True) as member:
                    np.save(member, array, allow_pickle=False)


def _read_arrays(path: Path) -> Snapshot:
    with zipfile.ZipFile(path) as archive:
        # NumPy would trust an array's header before its checksum is known.
        if member := archive.testzip():
            raise ValueError(f"{member} fails its checksum")
        names = archive.namelist()
        if names[-1] != f"{_END}.npy":  # a damaged directory can hide the later members
            raise ValueError("it ends too soon")
        return {name.removesuffix(".npy"): np.load(archive.open(name)) for name in names}
