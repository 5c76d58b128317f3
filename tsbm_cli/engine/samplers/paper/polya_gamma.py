"""omega_ij ~ PG(N_ij, phi_ij). It is 0 for a dyad that never met, so only the others are drawn."""

import numpy as np

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.counts import Dyads
from tsbm_cli.engine.samplers.paper.state import State

# polyagamma 2.0 gives wrong draws at log-odds of 200, which a very wide prior can reach.
# Well before that, PG(N, phi) is inverse Gaussian to within a relative N exp(-|phi|).
_FAR = 60.0


class PolyaGammaStep:
    """The one step in Python: the library cannot be called from a kernel."""

    def __init__(self, met: Dyads, rng: np.random.Generator) -> None:
        from polyagamma import random_polyagamma

        self._draw = random_polyagamma
        self._met = met
        self._total = (met.a_wins + met.b_wins).astype(np.float64)
        self._rng = rng

    def __call__(self, state: State) -> None:
        if self._total.size:
            phi = state.psi[state.block[self._met.a], state.block[self._met.b]]
            self.fill(state.omega, np.abs(phi))

    def fill(self, omega: Floats, phi: Floats) -> None:
        """Draw into ``omega``, given each dyad's absolute log-odds."""
        rng, total = self._rng, self._total
        # The library's default method is approximate.
        self._draw(total, phi, out=omega, method="devroye", disable_checks=True, random_state=rng)
        far = phi > _FAR
        if np.count_nonzero(far):
            omega[far] = rng.wald(total[far] / (2 * phi[far]), total[far] ** 2 / 4)
