"""A local worker process. It answers pickled calls from stdin with pickled results on stdout."""

import os
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import Any, BinaryIO

from tsbm_cli.garbage import collect_less


def serve() -> None:
    collect_less()
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # A stray print must not join the answers.
    # On Windows, loading NumPy or SciPy hangs while another thread waits on standard input.
    requests = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    # Calls run on a thread, so that this one sees at once when the parent has gone.
    calls = ThreadPoolExecutor(max_workers=1)
    while True:
        try:
            request = pickle.load(requests)
        except (EOFError, pickle.UnpicklingError):
            os._exit(0)
        calls.submit(_answer, request, answers)


def _answer(request: tuple[Any, Any], answers: BinaryIO) -> None:
    function, argument = request
    try:
        pickle.dump(function(argument), answers)
        answers.flush()
    except BaseException:
        os._exit(1)  # The parent is waiting, and takes the exit as its answer.


if __name__ == "__main__":
    serve()
