"""``python stalling.py MODEL SWEEPS ARGS...`` is ``tsbm ARGS...``, but each of the model's chains
stands still once it has done that many sweeps. A signal then finds it midway on any machine."""

import os
import sys
import threading

from tsbm_cli.commands.app import main
from tsbm_cli.engine.samplers import driver

MODEL, SWEEPS = sys.argv.pop(1), int(sys.argv.pop(1))
load_method = driver.load_method


class StallingChain:
    def __init__(self, chain):
        self.snapshot, self.restore, self.warm = chain.snapshot, chain.restore, chain.warm
        self._chain, self._sweeps = chain, 0

    def advance(self, keep):
        if self._sweeps >= SWEEPS:
            os.write(1, b"stalled\n")
            threading.Event().wait()
        self._sweeps += len(keep)
        return self._chain.advance(keep)


def load_stalling_method(counts, spec, settings):
    method = load_method(counts, spec, settings)
    if spec.name != MODEL:
        return method
    return method._replace(make_chain=lambda *args: StallingChain(method.make_chain(*args)))


driver.load_method = load_stalling_method
main()
