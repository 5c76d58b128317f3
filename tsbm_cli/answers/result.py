"""A run with its answer. The screen, the report, notebooks and the JSON all come from one."""

from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any

from tsbm_cli.answers.answer import Answer
from tsbm_cli.answers.hierarchy import Hierarchy
from tsbm_cli.reading.network import Network
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.text.verbs import Relation


class Result(ABC):
    """A ``Ranking`` is about one order of the nodes, and ``Findings`` are about each model."""

    run: StoredRun
    answer: Answer

    @property
    def path(self) -> Path:
        return self.run.path

    @property
    def network(self) -> Network:
        return self.run.network

    @property
    def words(self) -> Relation:
        return self.run.network.words

    @property
    def hierarchy(self) -> Hierarchy:
        return self.answer.hierarchy

    @property
    @abstractmethod
    def source(self) -> dict[str, Any]:
        """What a report of it is drawn from."""

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """What its command prints with ``--json``."""

    def document(self) -> dict[str, Any]:
        """The same, in a form that ``strict_json`` can write without a copy of every node."""
        return self.to_json()

    def report_json(self) -> dict[str, Any]:
        return self.to_json()
