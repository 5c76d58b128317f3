"""A question about a file: on a terminal it is settled by a number, and elsewhere it ends."""

import json
import os
import subprocess

import pytest

from tests.helpers import TSBM, tsbm, tsbm_json

ARROWS = "source,target\nAda,Bo\nAda,Cy\nBo,Cy\nCy,Ada\nAda,Bo\n"


@pytest.fixture
def arrows(tmp_path):
    (tmp_path / "arrows.csv").write_text(ARROWS)
    return tmp_path / "arrows.csv"


def at_a_terminal(typed, *args):
    """The exit status, the output, and what the terminal showed."""
    ours, theirs = pytest.importorskip("pty", reason="Windows has no pty").openpty()
    words = [*TSBM, *map(str, args)]
    with subprocess.Popen(words, stdin=theirs, stdout=subprocess.PIPE, stderr=theirs) as process:
        os.write(ours, typed.encode())
        output = process.communicate(timeout=120)[0]
    os.write(theirs, b"END")
    shown = b""
    while not shown.endswith(b"END"):
        shown += os.read(ours, 1 << 16)
    os.close(ours)
    os.close(theirs)
    return process.returncode, output, shown.decode()


def test_a_number_settles_it_and_the_command_goes_on(arrows):
    status, output, shown = at_a_terminal("99\n2\n", "check", arrows, "--json")
    assert (status, json.loads(output)["edge"]) == (0, "names")
    assert "2. row 2: Ada named Bo" in shown
    assert "Next time, add: --edge names" in shown


def test_enter_alone_stops(arrows):
    assert at_a_terminal("\n", "check", arrows)[:2] == (2, b"")


def test_elsewhere_it_ends_with_the_flags(arrows):
    message = tsbm("rank", arrows, status=2, cwd=arrows.parent).stderr
    assert "--edge cites\n      gives row 2: Ada cited Bo" in message
    assert [path.name for path in arrows.parent.iterdir()] == ["arrows.csv"]


def test_a_folder_asks_once(tmp_path):
    (tmp_path / "pens").mkdir()
    for name in "abc":
        (tmp_path / "pens" / f"{name}.csv").write_text(ARROWS)
    message = tsbm("rank", "pens", status=2, cwd=tmp_path).stderr
    assert message.count("--edge beats") == 1
    assert "That goes for 3 files" in message
    assert len(tsbm_json("rank", "pens", "--edge", "beats", cwd=tmp_path)["parts"]) == 3


def test_an_offer_may_take_back_a_setting(tmp_path):
    (tmp_path / "games.csv").write_text("winner,loser,score\nA,B,2-0\nB,C,1-1\nA,C,3-1\n")
    given = "--set", "data.winner=winner", "--set", "data.loser=loser"
    status, output, _ = at_a_terminal("1\n", "check", tmp_path / "games.csv", "--json", *given)
    assert (status, json.loads(output)["draws"]) == (0, 1)
