"""What ``forked`` loads once. The commands and views are left out, since they read the terminal."""

import gc
from importlib import import_module

from numba.core.registry import cpu_target

LIBRARIES = (
    "jinja2 matplotlib.backends.backend_agg matplotlib.backends.backend_pdf matplotlib.figure "
    "pyarrow.compute pyarrow.csv pyarrow.parquet rich.progress rich.table scipy.optimize "
    "scipy.sparse.csgraph typer loky"
)
OWN = (
    "answers.answering runs.fitting answers.steps simulation.running engine.summaries.minimum_vi "
    "engine.samplers.collapsed.loading engine.samplers.ladder.loading engine.samplers.tiers.loading"
)

for name in (*LIBRARIES.split(), *(f"tsbm_cli.{name}" for name in OWN.split())):
    import_module(name)
cpu_target.target_context.refresh()  # which Numba does before it loads its first kernel
gc.freeze()
