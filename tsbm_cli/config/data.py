"""The ``data`` section of a config: where the network is, and how to read it."""

import codecs
import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from tsbm_cli.config.fields import Section, Text, Word, as_list, lower_case

# A column is given by its heading, or by its position from 1.
ColumnName = Text
Columns = Annotated[
    tuple[ColumnName, ...], Field(min_length=1, max_length=2), BeforeValidator(as_list)
]
SeveralColumns = Annotated[tuple[ColumnName, ...], Field(min_length=1), BeforeValidator(as_list)]
ColumnNames = Annotated[tuple[ColumnName, ...] | None, BeforeValidator(as_list)]

_DELIMITER_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "pipe": "|"}
_LAYOUT_OF = {"cells": "places", "best": "orders", "worst": "orders"}
_LAYOUT_OF |= dict.fromkeys(["entrant", "team", "place"], "entries")


def _as_values(value: Any) -> Any:
    items = as_list(value)
    if not isinstance(items, list | tuple | set):
        return items
    return [str(item) if isinstance(item, int | float) else item for item in items]


def _as_day(value: Any) -> Any:
    return f"{value:%Y-%m-%d}" if isinstance(value, datetime.date) else value


def _as_verb(value: Any) -> Any:
    return (
        "-".join(lower_case(value).replace("_", " ").split()) if isinstance(value, str) else value
    )


Verb = Literal[
    "beats", "loses-to", "cites", "cited-by", "hires-from",
    "places-at", "eats", "eaten-by", "names", "named-by", "dislikes", "disliked-by",
]  # fmt: skip
Layout = Literal["auto", "matrix", "edges", "events", "nominations", "entries", "orders", "places"]
OF_SEVERAL = ("entries", "orders", "places")  # the layouts in which an event may have any size
Weights = Literal["counts", "once", "positive", "negative", "signed", "siena"]
Values = Annotated[tuple[str, ...], BeforeValidator(_as_values)]  # of cells; "" is a blank
Filter = dict[ColumnName, Annotated[Values, Field(min_length=1)]]
Day = Annotated[Text | None, BeforeValidator(_as_day)]


class Outcomes(Section):
    """What the values of the ``winner`` column mean."""

    first: Values = ()
    second: Values = ()
    draw: Values = ()

    @model_validator(mode="after")
    def _one_meaning_each(self) -> Self:
        if not (self.first or self.second or self.draw):
            raise ValueError("give the values for a win, under first and second")
        listed = [*set(self.first), *set(self.second), *set(self.draw)]
        if twice := sorted(value for value in listed if listed.count(value) > 1):
            raise ValueError(f"{twice[0]} has two meanings. Keep one")
        return self


class Members(Section):
    """The columns that hold each side's names."""

    first: SeveralColumns
    second: SeveralColumns

    @property
    def joined(self) -> tuple[str, str]:
        """What the two sides are called, once each has its names in one column."""
        return "+".join(self.first), "+".join(self.second)


class TraitsConfig(Section):
    """A table with a row for each node."""

    path: Text | None = None  # without one, the nodes' own attributes in a graph
    columns: ColumnNames = None
    node: ColumnName | None = None
    sheet: Text | None = None


class DataConfig(Section):
    """With neither ``dataset`` nor ``path``, it stands for a network held in memory."""

    dataset: Annotated[Text | None, Word] = None
    path: Text | None = None
    layout: Annotated[Layout, Word] = "auto"
    guess: bool = True
    edge: Annotated[Verb | None, BeforeValidator(_as_verb)] = None
    relation: Text | None = None
    weights: Annotated[Weights | None, Word] = None
    pad: bool = False
    winner: ColumnName | None = None
    loser: ColumnName | None = None
    count: Columns | None = None
    contestants: Annotated[tuple[ColumnName, ColumnName] | None, BeforeValidator(as_list)] = None
    scores: SeveralColumns | None = None
    outcomes: Outcomes | None = None
    draws: ColumnName | None = None
    venue: Columns | None = None
    roles: Annotated[tuple[Text, Text] | None, BeforeValidator(as_list)] = None
    columns: ColumnNames = None
    ignore: ColumnNames = None
    names: Values | None = None
    neutral: ColumnName | None = None
    covariates: dict[Text, Columns] | None = None
    keep: Filter | None = None
    drop: Filter | None = None
    reverse: Filter | None = None
    mutual: Filter | None = None
    date: ColumnName | None = None
    date_order: Annotated[Literal["dmy", "mdy", "ymd"] | None, Word] = None
    epoch: Annotated[Literal["r", "stata", "excel"] | None, Word] = None
    since: Day = None
    until: Day = None
    time: ColumnName | None = None
    presence: Text | None = None
    aliases: dict[Text, Text] | Text | None = None
    event: SeveralColumns | None = None
    entrant: ColumnName | None = None
    team: ColumnName | None = None
    place: SeveralColumns | None = None
    best: ColumnName | None = None
    worst: ColumnName | None = None
    cells: Annotated[Literal["places", "scores"] | None, Word] = None
    unlisted: Annotated[Literal["absent", "below"] | None, Word] = None
    unfinished: Values | None = None
    members: Members | None = None
    group: ColumnName | None = None
    mirrored: bool | None = None
    fill_down: ColumnNames = None
    split: Text | None = None
    traits: TraitsConfig | None = None
    transpose: bool = False
    nodes: Text | tuple[Text, ...] | None = None
    sheet: Text | None = None
    header: Annotated[bool | Literal["auto"], Word] = "auto"
    blank: Annotated[Literal["zero", "unobserved"], Word] = "zero"
    na: Annotated[Literal["zero", "unobserved"], Word] = "unobserved"
    encoding: Text | None = None
    delimiter: Text | None = None
    decimal: Literal[".", ","] | None = None

    @property
    def list_keys(self) -> list[str]:
        """The keys given that only a list can use."""
        keys = ("winner", "loser", "count", "contestants", "scores", "outcomes")
        keys_of_rows = ("keep", "drop", "reverse", "mutual", "date", "since", "until", "split")
        measures = ("draws", "venue", "neutral", "covariates", "time", "mirrored", "fill_down")
        every = (*keys, *keys_of_rows, *measures, "event", "members", *_LAYOUT_OF)
        return [key for key in every if getattr(self, key)]

    @property
    def implied_layout(self) -> str:
        """``layout``, or for ``auto``, the one that another key belongs to."""
        given = (layout for key, layout in _LAYOUT_OF.items() if getattr(self, key))
        return next(given, "auto") if self.layout == "auto" else self.layout

    @field_validator("traits", mode="before")
    @classmethod
    def _path_alone(cls, value: Any) -> Any:
        return {"path": value} if isinstance(value, str) or hasattr(value, "__fspath__") else value

    @field_validator("keep", "drop", "reverse", "mutual", mode="before")
    @classmethod
    def _by_column(cls, value: Any) -> Any:
        if not isinstance(value, dict | None):
            raise ValueError("should give a column and its values, as in {Behavior: [chase, bite]}")
        return value or None

    @field_validator("winner", "loser", "contestants", mode="before")
    @classmethod
    def _joined_columns(cls, value: Any, info: ValidationInfo) -> Any:
        """A list of columns in the place of one is the same as "type+level"."""

        def joined(side: Any) -> Any:
            return "+".join(map(str, side)) if isinstance(side, list | tuple) else side

        is_pair = info.field_name == "contestants" and isinstance(value, list | tuple)
        return [*map(joined, value)] if is_pair else joined(value)

    @field_validator("covariates", mode="before")
    @classmethod
    def _columns_alone(cls, value: Any) -> Any:
        if isinstance(value, str | list | tuple):
            return {str(column): [column] for column in as_list(value)} or None
        return value or None

    @field_validator("split")
    @classmethod
    def _mark_by_name(cls, text: str | None) -> str | None:
        return text and (_DELIMITER_NAMES | {"space": " "}).get(text.lower(), text)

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
        if self.contestants and self.winner and self.loser:
            raise ValueError("with contestants, the loser is whoever did not win. Remove loser")
        if self.layout == "matrix" and self.list_keys:
            raise ValueError(f"a matrix has no rows to select or score. Remove {self.list_keys[0]}")
        if self.scores and (self.winner or self.loser or self.outcomes):
            raise ValueError(
                "with scores, the higher score wins. Remove winner, loser and outcomes, and name "
                "the two sides in contestants"
            )
        if self.outcomes and (self.outcomes.first or self.outcomes.second) and self.loser:
            raise ValueError(
                "outcomes explains the winner column. Remove loser, and name the two sides in "
                "contestants"
            )
        if (self.scores or self.outcomes) and len(self.count or ()) == 2:
            raise ValueError("two count columns already say who won. Remove scores and outcomes")
        return self

    @model_validator(mode="after")
    def _keys_suit_the_layout(self) -> Self:
        layout = self.implied_layout
        if self.place and self.scores:
            raise ValueError("give place, where the lowest wins, or scores, but not both")
        sides = self.contestants or (self.winner and self.loser and (self.winner, self.loser))
        if self.members and sides and {*sides} != {*self.members.joined}:
            raise ValueError("members already names the two sides. Remove the other keys for them")
        if layout not in OF_SEVERAL:
            if foreign := [key for key in _LAYOUT_OF if getattr(self, key)]:
                raise ValueError(f"{foreign[0]} is for layout: {_LAYOUT_OF[foreign[0]]}")
            if len(self.scores or ()) > 2:
                raise ValueError("two sides have at most two scores. For more, use layout: orders")
            return self
        of_pairs = ("winner", "loser", "contestants", "members", "outcomes", "draws", "venue")
        more = ("neutral", "covariates", "reverse", "mutual", "mirrored", "group", "weights")
        if foreign := [key for key in (*of_pairs, *more) if getattr(self, key)]:
            raise ValueError(f"{foreign[0]} is for a list of pairs, and not for layout: {layout}")
        if layout == "entries" and len(self.place or self.scores or ()) > 1:
            raise ValueError("an entry has one result, so give one column in place or scores")
        if self.edge not in (None, "beats", "loses-to"):
            raise ValueError(
                f"layout: {layout} holds contests, so edge can only be beats or loses-to"
            )
        return self
