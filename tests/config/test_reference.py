"""The manual's keys, defaults and limits are the program's."""

import re
from functools import reduce

import pytest

from tests.helpers import ROOT
from tsbm_cli.config import yaml_files
from tsbm_cli.config.loading import load_config, load_fit_config
from tsbm_cli.config.models import FitConfig
from tsbm_cli.config.study import PaperConfig, StudyConfig
from tsbm_cli.config.validation import dotted_keys
from tsbm_cli.plans.configs import config_of
from tsbm_cli.plans.request import FIT as FIT_DEFAULTS
from tsbm_cli.plans.request import Request
from tsbm_cli.reading import limits

PAGE = (ROOT / "docs" / "config.md").read_text(encoding="utf-8")
FIT, STUDY, PAPER = (
    dict(re.findall(r"^\| `([\w.]+)` \|([^|]*)\|", part, re.MULTILINE))
    for part in PAGE.split("\n## ")[1:]
)


def test_every_key_is_listed():
    assert set(FIT) == set(dotted_keys(FitConfig))
    assert set(STUDY) == set(dotted_keys(StudyConfig)) - set(FIT) - {"grid"}
    assert set(PAPER) == set(PaperConfig.model_fields)


@pytest.mark.parametrize(("cls", "rows"), [(FitConfig, FIT), (StudyConfig, STUDY)])
def test_setting_the_listed_default_changes_nothing(cls, rows):
    def in_use(*settings):
        if cls is not FitConfig:
            return load_config(cls, None, settings)
        # Bouts count only with drift.
        drift = ["drift=auto", "models=ladder"] if key == "bout" else []
        return config_of(Request(FIT_DEFAULTS, None, [*drift, *settings], {}, 1))

    for key, cell in rows.items():
        if default := re.fullmatch(r" `(.*)` ", cell):
            assert in_use(f"{key}={default[1]}").model_dump() == in_use().model_dump(), key
        elif cell.strip() and key != "name":
            assert reduce(getattr, key.split("."), cls()) is None, key


def test_the_papers_defaults():
    for key, field in PaperConfig.model_fields.items():
        cell = PAPER[key].strip()
        assert field.is_required() == (cell == "required"), key
        if cell.startswith("`"):
            assert cell == f"`{field.default}`", key


def test_limits_are_stated():
    page = (ROOT / "docs" / "data.md").read_text(encoding="utf-8")
    stated = re.findall(r"\| ([\d,]+) \|$", page, re.MULTILINE)
    assert stated == [f"{value:,}" for name, value in vars(limits).items() if name.isupper()]
    sizes = yaml_files.MAX_BYTES, yaml_files.MAX_DEPTH, yaml_files.MAX_VALUES
    assert "{:,} bytes, {} levels and {:,} values".format(*sizes) in " ".join(PAGE.split())


@pytest.mark.parametrize(
    "name", ["sheep", "hyenas", "goats", "journals", "macaques", "high_school"]
)
def test_each_dataset_has_its_config(name):
    config = load_fit_config(ROOT / "configs" / f"{name}.yaml")
    assert (config.name, config.data.dataset) == (name, name)
