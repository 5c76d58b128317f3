from pathlib import Path

import numpy as np
import pytest

from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import MODEL_TITLES
from tsbm_cli.engine.predictive.comparison import Score
from tsbm_cli.engine.predictive.dyads import choose_dyads
from tsbm_cli.engine.predictive.pointwise import Pointwise
from tsbm_cli.engine.summaries.cycles import Cycles
from tsbm_cli.runs.comparison import Comparison, Entry
from tsbm_cli.runs.scores import Method
from tsbm_cli.views.comparison import cautions, verdict

LADDER = Cycles(4, False, 0, 4, 0.0, 0)


def comparison(gaps, cycles=LADDER, pareto_k=0.1, violation_rate=0.1, community_share=None):
    """``gaps`` are from the best model, in standard errors."""
    sample = choose_dyads(Counts.from_matrix(np.ones((4, 4))), True)
    scored = Pointwise(sample, np.zeros(6), np.full(6, pareto_k), 0.7)
    run = Path("my run")
    entries = [
        Entry(
            model,
            MODEL_TITLES[model],
            model,
            run,
            Score(-gap, 1, 2 * gap, -gap, float(gap > 0), 0, 0),
            scored,
            cycles,
            violation_rate,
            converged=True,
            community_share=community_share,
        )
        for model, gap in gaps.items()
    ]
    return Comparison(Method(None, 1), "poisson", (run,), tuple(entries))


@pytest.mark.parametrize(
    ("gaps", "phrases"),
    [
        ({"sst": 0}, ["only model"]),
        ({"sst": 0, "wst": 2.1, "dcsbm": 5}, ["SST predicts best", "hierarchy", "advantage grows"]),
        ({"sst": 0, "wst": 1.9, "dcsbm": 5}, ["SST and WST tie", "support a hierarchy."]),
        ({"wst": 0, "dcsbm": 3, "sst": 5}, ["WST predicts best", "does not simply grow"]),
        ({"wst": 0, "sst": 5}, ["If there is a hierarchy"]),
        ({"dcsbm": 0, "wst": 1, "sst": 5}, ["DC-SBM and WST tie", "SST predicts worse"]),
        ({"wst": 0, "sst": 1, "dcsbm": 1}, ["WST, SST and DC-SBM tie", "allow a hierarchy"]),
        ({"dcsbm": 0, "wst": 3}, ["DC-SBM predicts best", "do not capture", "no cycle"]),
    ],
)
def test_verdict(gaps, phrases):
    words = verdict(comparison(gaps))
    assert [phrase for phrase in phrases if phrase not in words] == []
    assert cautions(comparison(gaps)) == []


def test_a_dcsbm_win_comes_with_its_cycles():
    gaps = {"dcsbm": 0, "sst": 9}
    assert "2 of the 4 triples" in verdict(comparison(gaps, Cycles(4, True, 2, 4, 0.5, 0)))
    assert "cycle of four" in verdict(comparison(gaps, Cycles(4, True, 0, 4, 0.0, 2)))


def test_one_tier_is_not_called_a_hierarchy():
    words = verdict(comparison({"sst": 0, "wst": 1, "dcsbm": 3}, Cycles(1, False, 0, 0, 0.0, 0)))
    assert "no sign of a hierarchy" in words


def test_tiers_that_win_evenly_are_not_called_a_hierarchy():
    words = verdict(comparison({"sst": 0, "dcsbm": 3}, violation_rate=0.48))
    assert "Any hierarchy is weak: 48%" in words


def test_communities_are_not_called_a_hierarchy():
    words = verdict(comparison({"sst": 0, "dcsbm": 3}, community_share=0.63))
    assert "largely communities" in words and "support a hierarchy" not in words


def test_high_k_makes_the_verdict_provisional_and_gives_a_command_that_runs():
    strained = comparison({"sst": 0, "dcsbm": 3}, pareto_k=0.71)
    assert verdict(strained).startswith("Provisionally")
    assert cautions(strained)[0].endswith("tsbm loo 'my run' --kfold 6")
