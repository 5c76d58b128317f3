"""Networks on which free tiers are dear, so that tiers are weighed against a ladder first."""

import json
import shutil

import numpy as np
import pytest

import tsbm_cli
from tests.answers.choosers import network
from tests.answers.herds import play
from tsbm_cli.engine.summaries.convergence import MIN_ESS
from tsbm_cli.runs.shape_evidence import BAYES_FACTOR

SIZE = 120
SCORES = {
    "ladder": np.sort(np.random.default_rng(0).normal(0, 1.5, SIZE))[::-1],
    "tiers": np.repeat([1.5, 0, -1.5], SIZE // 3),
}


def ranked(shape, folder, **options):
    counts = play(SCORES[shape], 4, 0, np.random.default_rng(1))
    return tsbm_cli.rank(network(counts, "beats"), out=folder, **options)


@pytest.mark.slow
def test_a_ladder_is_cut_by_its_scores_and_real_tiers_by_their_own_draws(tmp_path):
    smooth = ranked("ladder", folder := tmp_path / "run")
    assert smooth.answer.shape.better == "ladder" and smooth.models == ("ladder",)
    assert min(smooth.summary("ladder")["ess"].values()) >= MIN_ESS
    assert len(smooth.answer.tiers) > 5
    assert (
        "whose order by score had"
        in (tsbm_cli.report(smooth).parent / "tables/methods.txt").read_text()
    )

    stored = (folder / "ladder" / "summary.json").read_bytes()
    asked = ranked("ladder", folder, models=["sst"])
    assert asked.models == ("ladder", "sst") and asked.summary("sst")["converged"]
    assert (folder / "ladder" / "summary.json").read_bytes() == stored
    assert asked.answer == smooth.answer and ranked("ladder", folder).models == asked.models

    tiered = ranked("tiers", folder, overwrite=True)
    assert tiered.answer.shape.better == "tiers" and tiered.models == ("ladder", "sst")
    assert ranked("tiers", folder).answer == tiered.answer
    assert tiered.summary("sst")["ess"]["chances"] >= MIN_ESS
    assert [len(tier) for tier in tiered.answer.tiers] == pytest.approx([40] * 3, abs=2)


@pytest.mark.slow
@pytest.mark.parametrize("shape", SCORES)
def test_a_run_stopped_before_or_after_the_factor_gives_the_same_answer(tmp_path, shape):
    whole = ranked(shape, tmp_path / "whole").answer
    for kept in ((), (BAYES_FACTOR,)):
        folder = shutil.copytree(tmp_path / "whole", tmp_path / f"stopped{len(kept)}")
        for path in [folder / "answer.json", *(folder / "sst").iterdir()]:
            if path.name not in kept:
                path.unlink()
        manifest = json.loads((folder / "run.json").read_text()) | {"status": "running"}
        manifest["config"]["models"] = ["ladder"]
        (folder / "run.json").write_text(json.dumps(manifest))
        assert tsbm_cli.rank(folder).answer == whole
