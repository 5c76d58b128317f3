import pytest

from tsbm_cli.reproduce.simulations import against_dcsbm


def test_differences_are_paired_by_network_whatever_the_order_of_the_rows():
    scenario = {"generator": "sst", "true_n_blocks": 3, "kappa": 1.5, "psi": 0.2}
    vi = {"sst": {1: 1.0, 2: 5.0, 3: 9.0}, "wst": {2: 9, 3: 9, 1: 9}, "dcsbm": {3: 9, 2: 7, 1: 2}}
    rows = [
        dict(scenario, model=model, replicate=replicate, vi=value, looic=-value, n_blocks_mean=3)
        for model, values in vi.items()
        for replicate, value in values.items()
    ]
    sst, wst = against_dcsbm(rows, ["kappa"])
    # SST's gaps are -1, -2 and 0.
    assert (sst["vi_diff"], sst["vi_diff_se"]) == pytest.approx((-1, 3**-0.5))
    assert (sst["n_networks"], sst["vi_lower"], sst["vi_higher"]) == (3, 2, 0)
    assert (sst["looic_diff"], sst["looic_higher"]) == (1, 2)
    assert (wst["model"], wst["vi_diff"]) == ("wst", 3)
