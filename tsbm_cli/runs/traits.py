"""From a table of traits to the columns that the ladder takes."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.networks.traits import Trait, Traits
from tsbm_cli.runs.trait_tables import Term, TraitDesign


def design_traits(traits: Traits, nodes: Ints | None = None) -> TraitDesign | None:
    """For all the nodes, or for these. None if no trait varies among them.

    Every column is centred, and a missing value is 0: the mean of the known ones.
    """
    rows = slice(None) if nodes is None else nodes
    columns = [found for trait in traits.columns for found in _columns(trait, rows)]
    if not columns:
        return None
    terms, values = zip(*columns, strict=True)
    centred = np.column_stack(values) - np.nanmean(values, axis=1)
    return TraitDesign(terms, np.nan_to_num(centred), traits.notes, traits.warnings)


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
    for level in sorted(commonest_first[1:]):
        column = np.array([np.nan if own is None else own == level for own in levels], float)
        yield Term(trait.name, level, commonest_first[0]), column
