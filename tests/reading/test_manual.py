import re
import shlex

import pytest

from tests.helpers import ROOT
from tests.reading.herd import edges
from tsbm_cli.config.loading import load_fit_config
from tsbm_cli.reading.reader import load_network

PAGE = (ROOT / "docs" / "data.md").read_text(encoding="utf-8").partition("\n## ")[0]
LISTS = re.findall(r"^\| [^|]+ \| `(\w.*?)` \| `(.*?)` \| `?(.*?)`? ?\|$", PAGE, re.MULTILINE)
# The rows that an example's settings take for granted.
MORE = {"Actor,Behavior,Recipient": "Ada,chase,Bo\n"}


@pytest.mark.parametrize(("header", "row", "flags"), LISTS, ids=[found[0] for found in LISTS])
def test_in_each_list_of_the_opening_table_ada_beat_bo(tmp_path, header, row, flags):
    path = tmp_path / "herd.csv"
    path.write_text(f"{header}\n{row}\n{MORE.get(header, '')}")
    network = load_network(load_fit_config(path, shlex.split(flags)[1::2]).data)
    assert {("Ada", "Bo")} <= set(edges(network)) <= {("Ada", "Bo"), ("Ada", "Cy")}
