import subprocess
import sys

from tests.helpers import ROOT, tsbm, tsbm_json


def test_json_has_the_network_and_nothing_is_written(tmp_path):
    (tmp_path / "herd.csv").write_text(",007,Bo,bo\n007,0,4,NA\nBo,1,0,2\nbo,NA,0,0\n")
    found = tsbm_json("check", "herd.csv", cwd=tmp_path)
    assert (found["nodes"], found["n_interactions"]) == (["007", "Bo", "bo"], 7)
    assert found["edges"] == [["007", "Bo", 4], ["Bo", "007", 1], ["Bo", "bo", 2]]
    assert found["unobserved"] == [["007", "bo"]]
    assert found["edge_assumed"] and "the first beats the second" in found["warnings"][0]
    assert [path.name for path in tmp_path.iterdir()] == ["herd.csv"]


def test_it_says_what_was_understood_and_keeps_names_as_text(tmp_path):
    rows = "year,loser,winner,n\n2020,[red]Ada,Bo\x1b[2J,4\n2020,Cy,Cy,2\n"
    (tmp_path / "herd.csv").write_text(rows)
    shown = tsbm("check", tmp_path / "herd.csv", "--set", "data.transpose=true").stdout
    assert "3 individuals, 4 interactions" in shown
    assert "column loser beats column winner, with counts in column n." in shown
    assert "Dates are in column year" in shown
    assert "Dropped 2 self-interactions" in shown
    assert "[red]Ada beat Bo\\x1b[2J 4 times" in shown


def test_a_bad_count_exits_with_its_place(tmp_path):
    (tmp_path / "herd.csv").write_text("winner,loser,n\nAda,Bo,4\nBo,Cy,-1\n")
    done = tsbm("check", tmp_path / "herd.csv", "--json", status=2)
    assert done.stdout == ""
    assert "herd.csv, row 3, column 3: -1 is negative" in done.stderr


def test_a_simulated_network_reads_back_with_nodes_that_met_no_one(tmp_path):
    tsbm("simulate", "--nodes", 120, "--kappa", 0.01, "--out", tmp_path)
    found = tsbm_json("check", tmp_path / "fit.yaml")
    written = [line.split(",") for line in (tmp_path / "network.csv").read_text().split()[1:]]
    assert found["edges"] == [[winner, loser, int(count)] for winner, loser, count in written]
    assert found["nodes"] == [f"n{node:03}" for node in range(1, 121)]
    assert len({name for row in written for name in row[:2]}) < 120


def test_help_imports_no_heavy_library():
    code = "import sys, tsbm_cli.commands.app; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert not {"numpy", "pyarrow", "pydantic", "numba"} & set(modules)


def test_it_shows_rows_in_words_and_a_config_that_reads_them_again(tmp_path):
    (tmp_path / "cup.csv").write_text("home,away,score\nOakby,Elmton,1-3\nElmton,Oakby,2-2\n")
    shown = tsbm("check", tmp_path / "cup.csv").stdout
    assert "row 2: Elmton beat Oakby, 3-1" in shown
    (tmp_path / "cup.yaml").write_text(shown[shown.index("\ndata:") :])
    found = tsbm_json("check", tmp_path / "cup.yaml")
    assert (found["edges"], found["draws"]) == ([["Elmton", "Oakby", 1]], 1)
    assert found["data"]["scores"] == ["score"]
    (line,) = tsbm("check", tmp_path / "cup.csv", "--quiet").stdout.splitlines()
    assert line.endswith("the higher score in score wins. Left out 1 draw.")
