"""What config models are made of: a strict base class and forgiving field types."""

import re
import unicodedata
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from tsbm_cli.engine.model.kinds import KINDS

# Those that a config may list. Other keys bring in the communities and the sought score.
MODEL_NAMES = tuple(dict.fromkeys(kind.name for kind in KINDS if kind.observes == "who won"))


class Section(BaseModel):
    """A group of config keys. Unknown keys are errors, and validation never touches the disk."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def number(value: Any) -> Any:
    """Read ``1e4`` and ``10_000``, which YAML may leave as text, and refuse true and false."""
    if isinstance(value, bool):
        raise ValueError("should be a number")
    if isinstance(value, str):
        for kind in (int, float):
            try:
                return kind(value)
            except ValueError:
                continue
    return value


def lower_case(value: Any) -> Any:
    return unicodedata.normalize("NFKC", value).strip().lower() if isinstance(value, str) else value


def as_text(value: Any) -> Any:
    """Names such as 2024 are text, and so are paths given as ``pathlib.Path``."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return str(value)
    return value.__fspath__() if hasattr(value, "__fspath__") else value


def as_list(value: Any) -> Any:
    """One item, or several between commas, stand for a list."""
    if isinstance(value, str):
        return [item.strip() for item in value.split(",")]
    return [value] if isinstance(value, int | float) else value


def model_name(value: Any) -> Any:
    return re.sub(r"[\s_-]", "", value.lower()) if isinstance(value, str) else value


def _auto_or_number(value: Any) -> Any:
    return number(lower_case(value))


Whole = Annotated[int, BeforeValidator(number)]
Real = Annotated[float, BeforeValidator(number)]
Text = Annotated[str, Field(min_length=1), BeforeValidator(as_text)]
if TYPE_CHECKING:
    ModelName = str
else:
    ModelName = Annotated[Literal[MODEL_NAMES], BeforeValidator(model_name)]

Word = BeforeValidator(lower_case)
AutoOrNumber = BeforeValidator(_auto_or_number)
