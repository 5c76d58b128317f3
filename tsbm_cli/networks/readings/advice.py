"""Answers to a Question. A setting is suggested only after it has been tried on the file."""

import json
import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

from pydantic import ValidationError

from tsbm_cli.config.data import DataConfig
from tsbm_cli.errors import InputError
from tsbm_cli.networks.assembly import Asked, NotPairs, Question, Settings
from tsbm_cli.networks.network import Network
from tsbm_cli.text.wording import shell_word

_MOST_SHOWN = 6
_MOST_TRIALS = 24
_WORDS = (
    "layout",
    "blank",
    "decimal",
    "date_order",
    "weights",
    "epoch",
)  # keys whose values need no quotes


def with_advice(
    question: Question, data: DataConfig, read: Callable[[DataConfig], Network]
) -> InputError:
    """The refusal, with each option under which ``read`` succeeds, and what it then gives."""
    trials = iter(range(_MOST_TRIALS))
    obstacles: list[str] = []

    def working(options: list[Settings], so_far: Settings) -> Iterator[tuple[Settings, Network]]:
        for option, _ in zip(options, trials, strict=False):
            settings = merged(so_far, option)
            if settings == so_far:
                continue
            try:
                yield settings, read(changed(data, settings))
            except Question as further:
                # The user is told of a further choice when they reach it, and here sees one way.
                found = list(islice(working(further.options, settings), 2 if alone else 1))
                obstacles.extend([] if found else [str(further)])
                yield from found
            except InputError as error:
                if isinstance(error, NotPairs) and len(lines) == 1:
                    raise error from None
                obstacles.append(str(error))
            except ValidationError:
                continue

    alone = len(question.options) == 1
    lines = [str(question)]
    for settings, network in islice(working(question.options, {}), _MOST_SHOWN):
        settings = {k: v for k, v in settings.items() if v is not None or getattr(data, k)}
        lines += [f"  {as_flags(settings)}", f"      gives {_first_contest(network)}"]
    if len(lines) > 1:
        lines.insert(1, "Use the setting that reads it rightly:" if len(lines) > 3 else "If so:")
    elif obstacles and obstacles[0] != lines[0]:
        lines.append(obstacles[0])
    return Asked("\n".join(lines))


def _first_contest(network: Network) -> str:
    won = [line for line in network.examples if f" {network.words.did} " in line]
    size = f"{network.n_nodes:,} nodes, {network.n_interactions:,} interactions"
    return f"{won[0]} ({size})" if won else size


def merged(settings: Settings, more: Settings) -> Settings:
    result = settings | more
    if isinstance(settings.get("aliases"), dict) and "aliases" in more:
        result["aliases"] = settings["aliases"] | more["aliases"]
    for key in ("keep", "drop"):
        before, after = settings.get(key) or {}, more.get(key) or {}
        if before and after:
            result[key] = before | {
                column: [*dict.fromkeys([*before.get(column, ()), *values])]
                for column, values in after.items()
            }
    return result


def changed(data: DataConfig, settings: Settings) -> DataConfig:
    return DataConfig.model_validate(merged(data.model_dump(exclude_unset=True), settings))


def as_flags(settings: Settings, prefix: str = "data") -> str:
    return " ".join(
        as_flags(value, f"{prefix}.{key}")
        if isinstance(value, dict) and key != "aliases"
        else f"--set {_typed(f'{prefix}.{key}', value)}"
        for key, value in settings.items()
    )


def _typed(key: str, value: Any) -> str:
    """A key and its value, as they must be typed in a shell."""
    if value is None:
        return f"{key}=null"
    if isinstance(value, bool) or key.removeprefix("data.") in _WORDS:
        return f"{key}={str(value).lower()}"
    items = [value] if isinstance(value, str) else list(value)
    text = ",".join(items)
    divides = not isinstance(value, str) and any("," in item or not item for item in items)
    divides |= isinstance(value, dict)
    if divides or text.startswith(("[", "{", '"', "'")) or text == "null":
        text = json.dumps(value, ensure_ascii=False)
    if re.search(r'["$`!\\]', key + text):
        return shell_word(f"{key}={text}")
    # Double quotes work in every shell.
    return f'{key}="{text}"' if re.fullmatch(r"[\w.]+", key) else f'"{key}={text}"'
