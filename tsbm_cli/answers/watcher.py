"""How long work tells of itself. The terminal and notebooks each show it in their own way."""

import warnings
from contextlib import AbstractContextManager, nullcontext

from tsbm_cli.answers.ranking import Ranking
from tsbm_cli.engine.model.spec import Terms
from tsbm_cli.reading.network import Network
from tsbm_cli.reading.traits import Traits
from tsbm_cli.runs.batch import Count
from tsbm_cli.runs.fitting import Progress
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.runs.traits import TraitDesign


class Watcher:
    """This one shows nothing, but for Python's own warnings."""

    def reading(self, network: Network, traits: TraitDesign | Traits | None, terms: Terms) -> None:
        """The data are read, and about to be fitted."""

    def note(self, message: str) -> None:
        pass

    def warn(self, message: str) -> None:
        warnings.warn(message, stacklevel=1)

    def fitted(self, run: StoredRun) -> None:
        """Its draws are stored, and the answer comes next."""

    def ordered(self, ranking: Ranking) -> None:
        """Its answer has only the hierarchy, the nodes and their tiers so far."""

    def sampling(self) -> AbstractContextManager[Progress | None]:
        return nullcontext()

    def counting(self, title: str) -> AbstractContextManager[Count]:
        return nullcontext(lambda done, total: None)
