"""The nodes' traits as the ladder takes them, stored in the run so that it stands alone."""

import hashlib
import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.model.likeness import Likeness
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.summaries.association import centred_within
from tsbm_cli.reading.traits import Trait, Traits
from tsbm_cli.runs.files import read_table, reading, write_table
from tsbm_cli.text.wording import some

TRAITS = "traits.parquet"
MANY_LEVELS = 5
MISSING = " is missing"  # ends the name of the term for those whose value is not known
_PLACE = "place among opponents"
_METADATA = b"tsbm"


class Term(NamedTuple):
    """A number, or one level of a category against its ``reference``."""

    trait: str
    level: str | None = None
    reference: str | None = None
    scale: float = 1.0  # the trait's own units in one of the column's


@dataclass(frozen=True, eq=False)
class TraitDesign:
    terms: tuple[Term, ...]
    values: Floats  # (nodes, terms), centred
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    as_read: Mapping[str, Sequence[Any]] = field(default_factory=dict)  # stored with the network

    @property
    def pools(self) -> tuple[int, ...]:
        """For each term, the number of its category if the levels share a spread, and else -1.
        Such a category has a term for its reference too."""
        pooled = [term.trait for term in self.terms if term.level and term.level == term.reference]
        return tuple(pooled.index(x.trait) if x.trait in pooled else -1 for x in self.terms)

    @property
    def is_of_meetings(self) -> bool:
        """Whether it is from ``design_of_places``, and holds no trait of the user's."""
        return self.terms[0].reference == _PLACE

    @property
    def checksum(self) -> str:
        digest = hashlib.sha256(json.dumps(self.terms).encode())
        digest.update(np.ascontiguousarray(self.values, dtype="<f8").tobytes())
        return digest.hexdigest()


def write_traits(folder: Path, design: TraitDesign) -> None:
    """Column ``effect_k`` here goes with that of the ladder's ``draws.parquet``."""
    columns = {f"effect_{k}": np.array(column) for k, column in enumerate(design.values.T, 1)}
    terms = [term._asdict() for term in design.terms]
    facts = {"terms": terms, "notes": design.notes, "warnings": design.warnings}
    write_table(folder / TRAITS, pa.table(columns, metadata={_METADATA: json.dumps(facts)}))


def read_traits(folder: Path, checksum: str | None) -> TraitDesign | None:
    if checksum is None:
        return None
    table = read_table(folder / TRAITS)
    with reading(folder / TRAITS):
        facts = json.loads(table.schema.metadata[_METADATA])
        terms = tuple(Term(**term) for term in facts["terms"])
        values = np.column_stack([column.to_numpy() for column in table.columns])
        design = TraitDesign(terms, values, tuple(facts["notes"]), tuple(facts["warnings"]))
        if design.checksum != checksum:
            raise ValueError("these are not the traits that were fitted")
        return design


def with_traits(spec: ModelSpec, design: TraitDesign | None) -> ModelSpec:
    return (
        replace(spec, traits=design.values, pools=design.pools)
        if design and spec.kind.takes_traits
        else spec
    )


def likenesses_of(design: TraitDesign, known: Mapping[str, Sequence[Any]]) -> list[Likeness]:
    """``known`` has each trait's values as they were read."""
    found = []
    for name, term in {x.trait: x for x in design.terms if x.trait in known}.items():
        if term.level is None and len({*known[name]} - {None}) > 2:
            found.append(Likeness(name, np.array(known[name], float) / term.scale, term.scale))
        else:
            number = {level: at for at, level in enumerate(sorted({*known[name]} - {None}))}
            found.append(Likeness(name, np.array([*map(number.get, known[name])], float)))
    return found


def design_traits(
    traits: Traits, nodes: Ints | None = None, group: Ints | None = None
) -> TraitDesign | None:
    """For all the nodes, or for these. None if no trait varies among them.

    Every column is centred, within any closed ``group``. Those who lack a value may be unlike the
    rest, so they get an effect of their own in its place, which traits that the same nodes lack
    have in common.
    """
    rows = slice(None) if nodes is None else nodes
    columns = [found for trait in traits.columns for found in _columns(trait, rows)]
    if not columns:
        return None
    terms, values = zip(*columns, *_of_the_missing(columns), strict=True)
    centred = np.column_stack(values) - np.nanmean(values, axis=1)
    if group is not None:
        centred = centred_within(centred, group)
    as_read = {x.name: np.array(x.values, object)[rows].tolist() for x in traits.columns}
    return TraitDesign(terms, np.nan_to_num(centred), traits.notes, traits.warnings, as_read)


def design_of_places(places: Sequence[Floats]) -> TraitDesign | None:
    """From each node's place among those whom it meets."""
    if not places:
        return None
    terms = tuple(Term(f"{_PLACE} {k}", reference=_PLACE) for k in range(1, len(places) + 1))
    return TraitDesign(terms, np.column_stack(places))


def _of_the_missing(columns: Sequence[tuple[Term, Floats]]) -> Iterator[tuple[Term, Floats]]:
    lacking: dict[tuple[bool, ...], dict[str, None]] = defaultdict(dict)
    for term, values in columns:
        if np.isnan(values).any():
            lacking[tuple(np.isnan(values).tolist())][term.trait] = None
    for nodes, names in lacking.items():
        yield Term(some(names) + MISSING, "yes", "no"), np.array(nodes, float)


def _columns(trait: Trait, rows: Ints | slice) -> Iterator[tuple[Term, Floats]]:
    if trait.numbers is not None:
        known = trait.numbers[rows][~np.isnan(trait.numbers[rows])]
        if len(np.unique(known)) > 1:
            scale = float(known.std(ddof=1))
            yield Term(trait.name, scale=scale), trait.numbers[rows] / scale
        return
    levels = np.array(trait.levels, dtype=object)[rows].tolist()
    times = Counter(level for level in levels if level is not None)
    commonest_first = sorted(times, key=lambda level: (-times[level], level))
    for level in sorted(commonest_first[0 if len(times) >= MANY_LEVELS else 1 :]):
        column = np.array([np.nan if own is None else own == level for own in levels], float)
        yield Term(trait.name, level, commonest_first[0]), column
