"""Validation whose errors name the source, the key and the nearest valid name."""

import difflib
import re
import reprlib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from tsbm_cli.errors import InputError

Config = TypeVar("Config", bound=BaseModel)

_MAX_PROBLEMS_SHOWN = 10


def validate(cls: type[Config], mapping: Mapping[str, Any], source: str) -> Config:
    """``mapping`` as a ``cls``, or an InputError that starts with ``source``."""
    try:
        return cls.model_validate(mapping)
    except ValidationError as error:
        # A key that may take several types fails once for each.
        by_key: dict[str, list[Mapping[str, Any]]] = {}
        for problem in error.errors():
            by_key.setdefault(_dotted(cls, problem["loc"]), []).append(problem)
        lines = [f"{source}: {_explain(cls, key, problems)}" for key, problems in by_key.items()]
        raise InputError("\n".join(lines[:_MAX_PROBLEMS_SHOWN])) from None


def suggest(word: str, choices: Iterable[str]) -> str:
    """ " Did you mean ...?" with the nearest choice, or nothing if none is near."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.lower()[:100], by_lower_case, n=1)
    return f" Did you mean {by_lower_case[nearest[0]]}?" if nearest else ""


def dotted_keys(cls: type[BaseModel], prefix: str = "") -> Iterator[str]:
    """Every key of a config class, sections included."""
    for name in cls.model_fields:
        yield prefix + name
        if section := _section(cls, name):
            yield from dotted_keys(section, f"{prefix}{name}.")


def _section(cls: type[BaseModel], name: str) -> type[BaseModel] | None:
    field = cls.model_fields.get(name)
    kinds = (field.annotation, *get_args(field.annotation)) if field else ()
    return next((k for k in kinds if isinstance(k, type) and issubclass(k, BaseModel)), None)


def _dotted(cls: type[BaseModel], location: tuple[int | str, ...]) -> str:
    """The key that a Pydantic location lies in, without list positions and union branches."""
    if not location:
        return ""
    name = str(location[0])
    section = _section(cls, name)
    inner = _dotted(section, location[1:]) if section else ""
    return f"{name}.{inner}" if inner else name


def _explain(cls: type[BaseModel], key: str, problems: list[Mapping[str, Any]]) -> str:
    first = problems[0]
    if first["type"] in ("extra_forbidden", "invalid_key"):
        return f"unknown key {key}.{_nearest_key(cls, key)}"
    if first["type"] == "missing" and not isinstance(first["loc"][-1], int):
        return f"{key} is missing. Add it."
    if first["type"] == "model_type":
        return f"{key or 'a config'} should be a section of 'key: value' lines."
    if first["type"] == "value_error" and isinstance(first["input"], Mapping):
        return f"{key}: {_requirement(first)}.".removeprefix(": ")
    given = reprlib.repr(first["input"])
    alike = [problem for problem in problems if problem["input"] is first["input"]] or [first]
    wanted = ", or ".join(dict.fromkeys(map(_requirement, alike))).replace("or should be", "or")
    choices = re.findall(r"'([^']*)'", wanted)
    return f"{key} is {given}, but {wanted}.{suggest(str(first['input']), choices)}"


def _requirement(problem: Mapping[str, Any]) -> str:
    kind = problem["type"]
    for start, words in (
        ("int_", "should be a whole number"),
        ("float_", "should be a number"),
        ("bool_", "should be true or false"),
        ("string_", "should be text"),
        ("tuple_", "should be a list"),
        ("too_short", "needs more items"),
        ("missing", "needs more items"),
    ):
        if kind.startswith(start):
            return words
    return re.sub(r"^(Value error,|Input|Tuple|Value) ", "", str(problem["msg"]))


def _nearest_key(cls: type[BaseModel], key: str) -> str:
    keys = list(dotted_keys(cls))
    section, _, name = key.rpartition(".")
    siblings = {k.rpartition(".")[2]: k for k in keys if k.rpartition(".")[0] == section}
    anywhere = {k.rpartition(".")[2]: k for k in keys} | siblings
    word = name.lower()[:100]
    for candidates, cutoff in ((anywhere, 0.85), (siblings, 0.6), (anywhere, 0.7)):
        if nearest := difflib.get_close_matches(word, candidates, n=1, cutoff=cutoff):
            return f" Did you mean {candidates[nearest[0]]}?"
    return f" The keys here are {', '.join(siblings)}."
