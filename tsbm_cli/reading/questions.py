"""A Question as the user gets it. A setting is offered only after it has been tried on the file."""

import json
import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

from pydantic import ValidationError

from tsbm_cli.config.data import DataConfig
from tsbm_cli.errors import Candidate, InputError
from tsbm_cli.reading.assembly import Question, Settings
from tsbm_cli.reading.network import Network
from tsbm_cli.text.wording import plural

_AGAINST_CONVENTION = [{"edge": verb} for verb in ("loses-to", "cites", "names")]
_MOST_SHOWN, _MOST_TRIALS = 12, 60


def asked(
    question: Question, data: DataConfig, read: Callable[[DataConfig], Network]
) -> InputError:
    """With each candidate under which ``read`` succeeds, and what it then gives."""
    trials, obstacles = iter(range(_MOST_TRIALS)), list[InputError]()

    def working(options: list[Settings], so_far: Settings) -> Iterator[Candidate]:
        """Where options lead to further questions, they take turns."""
        distinct = [x for at, x in enumerate(options) if x not in options[:at]]
        waiting = [answers(merged(so_far, x)) for x in distinct if merged(so_far, x) != so_far]
        while waiting:
            found = [(branch, next(branch, None)) for branch in waiting[:_MOST_SHOWN]]
            yield from (candidate for _, candidate in found if candidate)
            waiting = waiting[_MOST_SHOWN:] + [branch for branch, candidate in found if candidate]

    def answers(settings: Settings) -> Iterator[Candidate]:
        if next(trials, None) is None:
            return
        try:
            network = read(changed(data, settings))
            _refuse_if_all_pairs_are_level(network)
            needed = {k: x for k, x in settings.items() if x is not None or getattr(data, k)}
            yield _candidate(needed, network)
            if network.edge_assumed:  # One who is asked anyway may as well say which way it runs.
                yield from working(_AGAINST_CONVENTION, settings)
        except Question as further:
            obstacles.append(further)
            yield from working(further.options, settings)
        except InputError as error:
            obstacles.append(error)
        except ValidationError:
            return

    found = islice(working(question.options, {}), _MOST_SHOWN)
    candidates = list({candidate.flags: candidate for candidate in found}.values())
    if candidates:
        return InputError(str(question), candidates)
    return InputError("\n".join(dict.fromkeys(map(str, [question, *obstacles[-1:]]))))


def _refuse_if_all_pairs_are_level(network: Network) -> None:
    n_nodes, count = network.n_nodes, network.counts.count
    if n_nodes > 3 and len(count) == n_nodes * (n_nodes - 1) == count.sum():
        raise InputError(
            f"{network.source}: it lists every pair once in each order, so another column must say "
            "what passed between them. Name it in data.count or data.scores."
        )


def _candidate(settings: Settings, network: Network) -> Candidate:
    size = f"{network.n_nodes:,} nodes, {plural(network.n_edges, network.words.edge)}"
    return Candidate(settings, list(_arguments(settings)), network.examples, size)


def merged(settings: Settings, more: Settings) -> Settings:
    result = settings | more
    for key in ("ignore", "names", "fill_down"):
        if settings.get(key) and key in more:
            result[key] = [*dict.fromkeys([*settings[key], *more[key]])]
    if isinstance(settings.get("aliases"), dict) and "aliases" in more:
        result["aliases"] = settings["aliases"] | more["aliases"]
    for key in ("keep", "drop", "reverse"):
        before, after = settings.get(key) or {}, more.get(key) or {}
        if before and after:
            result[key] = before | {
                column: [*dict.fromkeys([*before.get(column, ()), *values])]
                for column, values in after.items()
            }
    return result


def changed(data: DataConfig, settings: Settings) -> DataConfig:
    return DataConfig.model_validate(merged(data.model_dump(exclude_unset=True), settings))


def _arguments(settings: Settings, prefix: str = "data") -> Iterator[str]:
    """For the command line, before any quoting."""
    for key, value in settings.items():
        is_nested = isinstance(value, dict) and key != "aliases"
        if f"{prefix}.{key}" == "data.edge":
            yield from ("--edge", value)
        elif is_nested and not any(re.search(r"[.=]", column) for column in value):
            yield from _arguments(value, f"{prefix}.{key}")
        else:
            yield from ("--set", f"{prefix}.{key}={_typed(value)}")


def _typed(value: Any) -> str:
    if value is None or isinstance(value, bool | dict):
        return json.dumps(value, ensure_ascii=False)
    items = [value] if isinstance(value, str) else list(value)
    text = ",".join(items)
    divides = not isinstance(value, str) and any("," in item or not item for item in items)
    if divides or text.startswith(("[", "{", '"', "'")) or text == "null":
        return json.dumps(value, ensure_ascii=False)
    return text
