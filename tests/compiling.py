"""``python -m tests.compiling`` fills the cache of kernels, each once and on all cores.

Left to the tests, two of them would often compile the same one side by side.
"""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

from tsbm_cli.engine.model.spec import ModelSpec, Terms
from tsbm_cli.engine.samplers.methods import compile_sampler, toy_sampler
from tsbm_cli.engine.samplers.settings import SamplerSettings

LADDER = ModelSpec("ladder", volume="conditioned")
TIERS = ModelSpec("sst", volume="conditioned", spacing="free")
TERMS = Terms(), Terms(ties=True), Terms(orders=True)
USUAL, PAPER = SamplerSettings(), SamplerSettings(method="paper")
# The longest first. Two versions of one kernel share an index, so one process takes both.
JOBS = [
    [(replace(TIERS, terms=terms), USUAL) for terms in TERMS],
    [(replace(LADDER, terms=terms), USUAL) for terms in TERMS],
    [(ModelSpec("sst"), USUAL)],
    [(replace(LADDER, drift="year", terms=terms), USUAL) for terms in TERMS[1:]],
    [(replace(LADDER, model=model), USUAL) for model in ("communities", "sought")],
    [(replace(LADDER, model="sought", pair_terms=True), USUAL)],
    [(ModelSpec(name), PAPER) for name in ("sst", "dcsbm")],
]


def compile_all(job):
    for spec, settings in job:
        if not toy_sampler(spec, settings).is_compiled():
            compile_sampler(spec, settings)


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        list(pool.map(compile_all, JOBS))
