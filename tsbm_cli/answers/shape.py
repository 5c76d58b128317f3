"""Tiers or a ladder? A Bayes factor decides."""

from dataclasses import replace

from tsbm_cli.answers.answer import Shape
from tsbm_cli.engine.model.kinds import FREE_TIERS
from tsbm_cli.engine.model.spec import AUTO
from tsbm_cli.engine.summaries.cut import EVEN_ODDS, FOR_REAL_TIERS
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.runs.shape_evidence import shape_fields, stored_evidence, weigh_shape


def find_shape(run: StoredRun, jobs: int) -> Shape:
    evidence = stored_evidence(run.path)
    if evidence is None and "sst" in run.models:
        spec, fits = run.spec("sst"), [run.draws("ladder")]
        if spec.kind is FREE_TIERS:
            fits.append(run.draws("sst"))
        else:  # Evenly spaced tiers do not have the ladder as their limit.
            spec = replace(spec, spacing="free", prior=spec.prior._replace(tau0=AUTO))
        evidence = weigh_shape(run.contests, spec, fits, run.config.sampler.seed, jobs)
    return Shape.model_validate(shape_fields(evidence))


def cut_threshold(shape: Shape | None) -> float:
    return FOR_REAL_TIERS if shape and shape.better == "tiers" else EVEN_ODDS
