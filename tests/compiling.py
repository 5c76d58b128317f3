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
USUAL, PAPER = SamplerSettings(), SamplerSettings(method="paper")
# The longest first. Two versions of one kernel share an index, so one process takes both.
JOBS = [
    [(spec, USUAL) for spec in (TIERS, replace(TIERS, terms=Terms(ties=True)))],
    [(spec, USUAL) for spec in (LADDER, replace(LADDER, terms=Terms(ties=True)))],
    [(ModelSpec("sst"), USUAL)],
    [(replace(LADDER, drift="year"), USUAL)],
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
