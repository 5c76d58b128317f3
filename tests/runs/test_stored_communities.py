"""A folder of format version 4, with a verb, communities and traits. Never write it again."""

import json
import shutil
from pathlib import Path

from tests.helpers import folder_contents, tsbm, tsbm_json

STORED = Path(__file__).with_name("stored_v4")


def test_the_same_command_gives_the_stored_answer_and_the_run_is_extended(tmp_path):
    home = shutil.copytree(STORED, tmp_path / "project")
    given = home / "class.csv", "--edge", "names", "--traits", home / "pupils.csv"
    short = "--set", "sampler.chains=2", "--set", "sampler.iterations=50"
    answer = tsbm_json("rank", *given, *short, "--out", home / "named")
    stored = json.loads((STORED / "named/answer.json").read_text(encoding="utf-8"))["answer"]
    assert {key: answer[key] for key in stored} == stored
    assert (answer["standing"], len(answer["communities"])) == ("sought", 2)
    assert folder_contents(STORED).items() <= folder_contents(home).items()
    tsbm("rank", home / "named", "--extend", 20)
    models = tsbm_json("rank", home / "named")["models"]
    assert {model["iterations"] for model in models.values()} == {70}
