"""What differs on Windows or in a container, imitated so that any system can test it."""

import io
import os
import signal
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import pytest

from tsbm_cli.commands import app
from tsbm_cli.engine import jit
from tsbm_cli.errors import InputError
from tsbm_cli.parallel import process, workers
from tsbm_cli.parallel.workers import Worker
from tsbm_cli.runs.lock import locked
from tsbm_cli.writable import check_writable


@pytest.mark.parametrize(
    ("platform", "chosen", "written"),
    [
        ("win32", "", "Zoë 猿".encode()),
        ("win32", "cp1252", b"Zo\xeb \\u733f"),
        ("linux", "", b"Zo\xeb \\u733f"),
    ],
)
def test_windows_pipes_get_utf_8_unless_the_user_chose(monkeypatch, platform, chosen, written):
    out, err = (io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True) for _ in range(2))
    monkeypatch.setattr(app, "sys", SimpleNamespace(platform=platform, stdout=out, stderr=err))
    monkeypatch.setenv("PYTHONIOENCODING", chosen)
    app.prepare_streams()
    for stream in (out, err):
        stream.write("Zoë 猿")
        assert stream.buffer.getvalue() == written


def test_a_worker_leaves_ctrl_c_to_its_parent(capfd):
    worker = Worker()
    try:
        worker.call(signal.raise_signal, signal.SIGINT)
        assert worker.call(abs, -1) == 1
    finally:
        worker.close()
    assert capfd.readouterr().err == ""


def test_a_busy_worker_is_ended_by_one_thread_at_a_time(monkeypatch):
    steps, real_end = [], workers._end

    def slow_end(child):
        steps.append("begin")
        real_end(child)
        time.sleep(0.1)
        steps.append("end")

    monkeypatch.setattr(workers, "_end", slow_end)
    worker = Worker()
    worker.call(abs, 0)
    with ThreadPoolExecutor(1) as threads:
        call = threads.submit(worker.call, time.sleep, 60)
        time.sleep(0.1)
        worker.close()
    assert isinstance(call.exception(), ChildProcessError)
    assert steps == ["begin", "end"] * (len(steps) // 2)


@pytest.fixture
def forbidden(tmp_path, monkeypatch):
    """A folder that refuses files although ``os.access`` allows them, as one on Windows can."""
    folder, real_open, refused = tmp_path / "forbidden", os.open, []

    def refusing_open(path, *args, **options):
        if not Path(path).is_relative_to(folder):
            return real_open(path, *args, **options)
        refused.append(path)
        assert len(refused) < 10, "it keeps on trying"
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(os, "open", refusing_open)
    monkeypatch.setattr(tempfile, "_os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    return folder


def test_a_forbidden_run_folder_is_refused_at_once(forbidden):
    with pytest.raises(InputError, match="cannot write to this folder"), locked(forbidden):
        pass


def test_a_forbidden_cache_is_given_up_at_once(forbidden, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(forbidden))
    assert jit._folder_for.__wrapped__(Path(jit.__file__)) is None


def test_trying_a_folder_leaves_nothing_in_it(tmp_path):
    check_writable(tmp_path / "a" / "b")
    assert not any((tmp_path / "a" / "b").iterdir())


def test_the_default_jobs_are_the_cores_allowed(monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    assert (process.count_jobs(None), process.count_jobs(32)) == (1, 32)
