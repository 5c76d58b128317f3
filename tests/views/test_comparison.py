from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tsbm_cli.answers.comparison import Comparison, Entry
from tsbm_cli.answers.hierarchy import Hierarchy
from tsbm_cli.answers.scores import Validation
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import MODEL_TITLES
from tsbm_cli.engine.predictive.comparison import Score
from tsbm_cli.engine.predictive.dyads import choose_dyads
from tsbm_cli.engine.predictive.pointwise import Pointwise
from tsbm_cli.engine.summaries.cycles import Cycles
from tsbm_cli.views.comparison import cautions, verdict

LADDER = Cycles(4, False, 0, 4, 0.0, 0)


FOUND = Hierarchy.of("hierarchy", 0.0005)


def comparison(gaps, cycles=LADDER, pareto_k=0.1, community_share=None, hierarchy=FOUND, se=3.0):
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
            Score(-gap * se, 1, 2 * gap * se, -gap * se, se * (gap > 0), 0, 0),
            scored,
            cycles,
            0.1,
            converged=True,
            community_share=community_share,
        )
        for model, gap in gaps.items()
    ]
    return Comparison(Validation(None, 1), "poisson", (run,), tuple(entries), hierarchy)


@pytest.mark.parametrize(
    ("gaps", "phrases"),
    [
        ({"sst": 0}, ["only model"]),
        (
            {"sst": 0, "wst": 2.1, "dcsbm": 5},
            ["SST predicts best", "in an order", "advantage grows"],
        ),
        ({"sst": 0, "wst": 1.9, "dcsbm": 5}, ["DC-SBM predicts clearly worse", "SST and WST"]),
        ({"wst": 0, "dcsbm": 3, "sst": 5}, ["WST predicts best", "does not simply grow"]),
        ({"dcsbm": 0, "wst": 1, "sst": 5}, ["between DC-SBM and WST", "SST predicts clearly"]),
        ({"wst": 0, "sst": 1, "dcsbm": 1}, ["does not show that any", "There is a hierarchy"]),
        ({"dcsbm": 0, "wst": 3}, ["DC-SBM predicts best", "do not capture", "no cycle"]),
        ({"ladder": 0, "sst": 3}, ["A smooth ladder describes the data better"]),
        ({"sst": 0, "ladder": 3}, ["Tiers describe the data better"]),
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


def test_a_gap_under_four_decides_nothing_however_small_its_error():
    assert "does not show that any" in verdict(comparison({"sst": 0, "dcsbm": 39}, se=0.1))
    assert "SST predicts best" in verdict(comparison({"sst": 0, "dcsbm": 41}, se=0.1))


def test_winning_the_comparison_does_not_make_a_hierarchy():
    gaps = {"sst": 0, "wst": 5, "dcsbm": 9}
    words = verdict(comparison(gaps, hierarchy=Hierarchy.of("none", 0.4)))
    assert "no sign of a hierarchy" in words and "distance" not in words


def test_two_tiers_have_no_distances_to_speak_of():
    words = verdict(comparison({"wst": 0, "sst": 5}, Cycles(2, False, 0, 0, 0.0, 0)))
    assert "WST predicts best" in words and "distance" not in words


def test_a_lead_that_may_come_from_communities_is_called_so():
    words = verdict(comparison({"sst": 0, "dcsbm": 3}, community_share=0.63))
    assert "largely communities" in words and "in an order" not in words


def test_an_unsure_kfold_score_gives_no_verdict():
    clear = comparison({"sst": 0, "dcsbm": 30})
    scored = Pointwise(clear.sample, np.zeros(6), fold=np.arange(6), unreliable=np.arange(6) == 0)
    entries = clear.best, replace(clear.entries[1], pointwise=scored)
    unsure = replace(clear, method=Validation(6, 1), entries=entries)
    assert "does not show that any" in verdict(unsure)
    assert "of 6: DC-SBM 1." in cautions(unsure)[0]


def test_high_k_gives_no_verdict_and_a_command_that_runs():
    strained = comparison({"sst": 0, "dcsbm": 30}, pareto_k=0.71)
    assert "does not show that any" in verdict(strained)
    assert cautions(strained)[0].endswith("tsbm loo 'my run'")
