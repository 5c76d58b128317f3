"""The ``data`` section of a config: where the network is, and how to read it."""

import codecs
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from tsbm_cli.config.fields import Section, Text, Word, as_list

# A column is given by its heading, or by its position from 1.
Column = Text
Columns = Annotated[tuple[Column, ...], Field(min_length=1, max_length=2), BeforeValidator(as_list)]

_DELIMITER_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "pipe": "|"}


class DataConfig(Section):
    """With neither ``dataset`` nor ``path``, it stands for a network held in memory."""

    dataset: Annotated[Text | None, Word] = None
    path: Text | None = None
    layout: Annotated[Literal["auto", "matrix", "edges", "events"], Word] = "auto"
    winner: Column | None = None
    loser: Column | None = None
    count: Columns | None = None
    contestants: Annotated[tuple[Column, Column] | None, BeforeValidator(as_list)] = None
    transpose: bool = False
    nodes: Text | tuple[Text, ...] | None = None
    sheet: Text | None = None
    header: Annotated[bool | Literal["auto"], Word] = "auto"
    blank: Annotated[Literal["zero", "unobserved"], Word] = "zero"
    na: Annotated[Literal["zero", "unobserved"], Word] = "unobserved"
    encoding: Text | None = None
    delimiter: Text | None = None
    decimal: Literal[".", ","] | None = None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            if name is not None:
                codecs.lookup(name)
                "".encode(name)  # refuses codecs that are not for text
        except (LookupError, ValueError):
            raise ValueError("should be an encoding such as utf-8, cp1252 or mac-roman") from None
        return name

    @field_validator("delimiter")
    @classmethod
    def _one_character(cls, text: str | None) -> str | None:
        if text is None:
            return None
        mark = (_DELIMITER_NAMES | {"space": " "}).get(text.lower(), text)
        if len(mark) != 1 or not mark.isascii() or mark in '"\r\n\0':
            raise ValueError("should be comma, semicolon, tab, pipe, space or one character")
        return mark

    @field_validator("decimal", mode="before")
    @classmethod
    def _decimal_by_name(cls, value: Any) -> Any:
        return {"point": ".", "comma": ","}.get(value, value) if isinstance(value, str) else value

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.dataset and self.path:
            raise ValueError("give dataset or path, not both")
        if self.layout == "matrix" and (
            self.winner or self.loser or self.count or self.contestants
        ):
            raise ValueError(
                "a matrix has no winner, loser or count column. Remove those keys, and set "
                "transpose: true if the column beats the row"
            )
        if self.layout == "events" and self.count:
            raise ValueError("layout: events counts each row once. Remove count, or layout")
        if self.contestants and self.loser:
            raise ValueError("with contestants, the loser is whoever did not win. Remove loser")
        return self
