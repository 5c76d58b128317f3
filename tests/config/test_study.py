import re

import pytest

from tests.helpers import ROOT
from tsbm_cli.config.loading import load_config
from tsbm_cli.config.study import GridConfig, StudyConfig
from tsbm_cli.engine.model.generators import GENERATORS
from tsbm_cli.errors import InputError
from tsbm_cli.simulation.outcome import SCHEMA
from tsbm_cli.simulation.tasks import list_cases, list_tasks

MANUAL = (ROOT / "docs" / "simulation.md").read_text(encoding="utf-8")


def first_column(heading):
    """The names in the first column of the manual's table with this heading."""
    table = MANUAL.split(f"\n| {heading} |")[1].split("\n\n")[0]
    cells = [line.split("|")[1] for line in table.splitlines()[2:]]
    return re.findall(r"`([^`]+)`", " ".join(cells))


def test_the_manual_names_every_column_and_generator():
    assert first_column("Column") == SCHEMA.names
    assert set(first_column("Generator")) == set(GENERATORS)
    assert GridConfig(generators=list(GENERATORS)).generators == tuple(GENERATORS)


def test_the_default_is_the_main_study():
    config = StudyConfig()
    assert len(list_cases(config)) == 360
    assert len({task.name for task in list_tasks(config)}) == 1080
    assert len({task.case.seed(1, task.model) for task in list_tasks(config)}) == 1080


def test_a_generator_is_not_repeated_over_what_it_ignores():
    def cases(**grid):
        config = StudyConfig(grid={"replicates": 1, **grid})
        return [(case.n_blocks, case.kappa, case.psi) for case in list_cases(config)]

    assert cases(generators="dcsbm", psi=[1, 2]) == [(k, 4.3, None) for k in (3, 5, 7)]
    assert cases(generators="cyclic") == [(5, 3, 1.3)]
    assert cases(generators="cyclic", kappa=[1, 2]) == [(5, 1, 1.3), (5, 2, 1.3)]
    assert cases(generators="prior_sst", kappa=[1, 2]) == [(None, None, None)]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (["grid.n_nodes=6"], "6 nodes cannot fill 8 blocks"),
        (["grid.generators=cyclic", "grid.n_blocks=2"], "at least 3 blocks"),
        (["grid.generators=cylic"], "Did you mean cyclic"),
        (["grid.kappa=1,1.0"], "each value once"),
        (["grid.kappa=0"], "greater than 0"),
        (["grid.psi=nan"], "grid.psi"),
        (["grid.psi=[]"], "grid.psi"),
        (["grid.replicate=2"], "Did you mean grid.replicates"),
        (["grid.replicates=1e9"], "Lower replicates"),
    ],
)
def test_a_bad_grid_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        load_config(StudyConfig, None, settings)
