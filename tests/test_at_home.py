"""Notebooks, other shells, a damaged cache and a missing extra."""

import os
import subprocess
import sys

import nbclient
import nbformat
import numpy as np
import pytest

import tsbm_cli
from tsbm_cli.parallel.workers import Worker
from tsbm_cli.runs.files import write_text
from tsbm_cli.text.wording import shell_word

WINS = np.triu(np.full((7, 7), 5), 1)


def test_a_notebook_shows_a_table_a_figure_and_progress():
    cells = [
        "import matplotlib, numpy as np, tsbm_cli; matplotlib.rcParams['font.size'] = 21",
        "run = tsbm_cli.rank(np.triu(np.full((7, 7), 5), 1), labels=['<i>', *'bcdefg']); run",
        "run.plot_ranks()",
        "matplotlib.rcParams['font.size']",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    nbclient.execute(notebook, timeout=300)
    (bar, table), figures, (size,) = (cell.outputs for cell in notebook.cells[1:])
    assert bar.output_type == "display_data" and bar.data["text/html"] == ""  # cleared at the end
    assert "<td>&lt;i&gt;</td>" in table.data["text/html"]
    assert "image/png" in figures[-1].data and size.data["text/plain"] == "21.0"


def test_a_fit_is_a_table_and_a_figure_too():
    run = tsbm_cli.fit(WINS, models=["sst"], sampler={"iterations": 100})
    assert "SST tier" in run._repr_html_() and "did not converge" in run._repr_html_()
    assert run.plot_ranks().axes[0].get_title("left") == "SST"
    assert dict(run.to_arviz("sst").posterior.sizes) == {"chain": 4, "draw": 80, "node": 7}


@pytest.mark.parametrize(
    ("shell", "text", "typed"),
    [
        ({}, r"runs\herd", r"runs\herd"),
        ({}, "my run (2)", '"my run (2)"'),
        ({}, "a&b", '"a&b"'),
        ({}, "Ada's $5", "'Ada''s $5'"),
        ({"PROMPT": "$P$G"}, "Ada's $5", '"Ada\'s $5"'),
        ({"MSYSTEM": "MINGW64"}, "my run", "'my run'"),
    ],
)
def test_commands_are_quoted_for_windows_shells(monkeypatch, shell, text, typed):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr(os, "environ", shell)
        found = shell_word(text)
    assert found == typed


def test_a_file_that_excel_holds_open_gets_advice(tmp_path, monkeypatch):
    def refuse(*_):
        error = PermissionError(13, "Access is denied")
        error.winerror = 5
        raise error

    monkeypatch.setattr(type(tmp_path), "replace", refuse)
    with pytest.raises(tsbm_cli.InputError, match=r"ranks\.csv.*open in Excel"):
        write_text(tmp_path / "ranks.csv", "")


def test_a_workers_standard_input_is_not_the_pipe_that_it_waits_on():
    worker = Worker()
    try:
        assert os.path.samestat(worker.call(os.fstat, 0), os.stat(os.devnull))  # noqa: PTH116
    finally:
        worker.close()


def test_the_papers_sampler_names_its_extra_before_anything_is_written(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "polyagamma", None)
    with pytest.raises(tsbm_cli.InputError, match=r"tsbm-cli\[paper\]"):
        tsbm_cli.fit(WINS, sampler={"method": "paper"}, out=tmp_path / "run")
    assert not (tmp_path / "run").exists()


@pytest.mark.slow
def test_a_damaged_or_unwritable_cache_only_means_compiling(tmp_path):
    script = (
        "import numpy as np, os, pathlib, shutil, sys\n"
        "from tsbm_cli.engine.summaries.minimum_vi import _by_first_appearance as rename\n"
        "if sys.argv[1:]:\n"
        "    shutil.rmtree(sys.argv[1]); pathlib.Path(sys.argv[1]).touch()\n"
        "print(rename(np.array([[1, 0, 1]]), 2), sum(rename.stats.cache_hits.values()))"
    )
    cache = tmp_path / "cache"

    def run(*arguments):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
        command = [sys.executable, "-c", script, *arguments]
        return subprocess.check_output(command, env=environment, text=True).strip()

    assert run() == "[[0 1 0]] 0"
    for pattern, kept in (("*.nbc", 300), ("*.nbi", 0)):
        (path,) = cache.rglob(pattern)
        path.write_bytes(path.read_bytes()[:kept])
        assert run() == "[[0 1 0]] 0"
    assert run() == "[[0 1 0]] 1"
    assert run(cache) == "[[0 1 0]] 0"
