"""The paper's own samplers: Algorithm 2, and the appendix's Gibbs sampler for the DC-SBM.

``sweeps.py`` lists the steps in the paper's order. Blocks and slots count from 0 here.
"""
