"""The layouts of the tables on simulated networks and on the priors."""

from tsbm_cli.views.paper import layouts as shared
from tsbm_cli.views.paper.layouts import Layout
from tsbm_cli.views.tables import Column

_SCENARIO = Column("Scenario", key="scenario")
_CELL = (_SCENARIO, shared.GENERATOR, shared.MODEL, shared.SOURCE)
_CELL_KEYS = tuple(column.key for column in _CELL)
_DESIGN = (shared.GENERATOR, shared.TRUE_K, shared.KAPPA, shared.PSI)
_TWO_SCENARIOS = (
    "Sparse, weak is κ = 0.75 and ψ = 0.2; dense, strong is κ = 6 and ψ = 1.3. "
    "Our networks are new draws from the paper's design."
)
_PAIRED = (
    shared.MODEL,
    Column("Networks", ",", "n_networks"),
    Column("ΔVI", "+.3f", "vi_diff"),
    Column("SE", ".3f", "vi_diff_se"),
    Column("Better", ",", "vi_lower"),
    Column("Worse", ",", "vi_higher"),
    Column("ΔLOOIC", "+,.1f", "looic_diff"),
    Column("SE", ",.1f", "looic_diff_se"),
    Column("Better", ",", "looic_lower"),
    Column("Worse", ",", "looic_higher"),
    Column("ΔK", "+.2f", "n_blocks_mean_diff"),
    Column("SE", ".2f", "n_blocks_mean_diff_se"),
)
_PAIRED_NOTE = (
    "Each difference is the ordered model less the DC-SBM on the same network, so a negative ΔVI "
    "or ΔLOOIC favours the ordered model. SE is the standard error over networks. Better and "
    "Worse count networks; the rest are ties."
)

TABLE1 = Layout(
    "Table 1: recovery in two scenarios with 8 blocks",
    (
        *_CELL,
        shared.MEAN_TIERS,
        Column("2.5%", ".3g", "n_tiers_lower"),
        Column("97.5%", ".3g", "n_tiers_upper"),
        shared.MEAN_K,
        *shared.K_INTERVAL,
        shared.VI,
        *shared.FIT_COUNTS,
    ),
    f"{shared.TIERS_NOTE} K is the posterior mean. Each is averaged over replicates, and followed "
    f"by its quantiles over replicates. VI is in bits. {_TWO_SCENARIOS}",
    brief=(*_CELL_KEYS, "n_tiers", "n_tiers_lower", "n_tiers_upper", "n_blocks_mean", "vi"),
)
TABLE2 = Layout(
    "Table 2: prediction in two scenarios with 8 blocks",
    (*_CELL, shared.LOOIC, *shared.LOOIC_DIFF, Column("High k", ".1f", "n_high_k")),
    "Means over replicates. ΔLOOIC is the gap to the model with the lowest mean, and our SE is "
    "that of the paired gaps over replicates. High k counts the dyads on which PSIS is unreliable. "
    f"{_TWO_SCENARIOS} So compare the gaps with the published ones, and not the levels.",
    brief=(*_CELL_KEYS, "looic", "looic_diff", "looic_diff_se"),
)
PAIRED_IN_SCENARIOS = Layout(
    "The ordered models against the DC-SBM in the scenarios of Tables 1 and 2",
    (_SCENARIO, *_PAIRED),
    f"{_PAIRED_NOTE} The generators are pooled.",
)
PAIRED_BY_SIGNAL = Layout(
    "The ordered models against the DC-SBM over the whole grid, by density and strength",
    (shared.KAPPA, shared.PSI, *_PAIRED),
    f"{_PAIRED_NOTE} The generators and the true numbers of blocks are pooled.",
)
PAIRED_BY_SCENARIO = Layout(
    "The ordered models against the DC-SBM in each scenario", (*_DESIGN, *_PAIRED), _PAIRED_NOTE
)
SCENARIOS = Layout(
    "Every scenario of the main study",
    (
        *_DESIGN,
        shared.MODEL,
        shared.MEAN_K,
        Column("P(true K)", ".2f", "p_true_n_blocks"),
        shared.VI,
        shared.ARI,
        shared.LOOIC,
        shared.LOOIC_DIFF[0],
        *shared.FIT_COUNTS,
    ),
    "Means over replicates. ΔLOOIC is the gap to the best model on the same network. "
    "The paper does not print its values.",
)
STUDY_CONVERGENCE = Layout(
    "Convergence in the main study",
    (
        shared.KAPPA,
        shared.MODEL,
        *shared.FIT_COUNTS,
        Column("Largest R-hat", ".3f", "rhat"),
        Column("Least ESS", ",.0f", "ess"),
        Column("Median sweeps", ",.0f", "iterations"),
        shared.HIGH_K,
    ),
    "R-hat and ESS are those of K and of the log-likelihood. High k is the mean share of dyads "
    "on which PSIS is unreliable.",
)
SANITY = Layout(
    "The DC-SBM on its own networks",
    (
        shared.TRUE_K,
        shared.SOURCE,
        shared.ARI,
        Column("SD", ".2f", "ari_sd"),
        shared.MEAN_TIERS,
        Column("SD", ".2f", "n_tiers_sd"),
        shared.MEAN_K,
        Column("SD", ".2f", "n_blocks_mean_sd"),
        *shared.FIT_COUNTS,
    ),
    f"Means and standard deviations over replicates. {shared.TIERS_NOTE} K is the posterior mean. "
    "The paper does not give the number of nodes.",
)
MISSPECIFIED = Layout(
    "Networks with no global order",
    (
        shared.MODEL,
        shared.SOURCE,
        Column("Tiers", ".1f", "n_tiers"),
        shared.MEAN_K,
        Column("NVI", ".2f", "normalised_vi"),
        shared.LOOIC,
        shared.LOOIC_DIFF[0],
        shared.VIOLATIONS,
        *shared.FIT_COUNTS,
    ),
    "Means over replicates. NVI is VI over log n. The paper gives its directions only as a matrix "
    "of mixed signs; ours are a ring in which each block beats the two after it.",
)
PARTITION_PRIOR = Layout(
    "The age-ordered partition prior on 100 nodes",
    (
        Column("Concentration", "g", "concentration"),
        shared.SOURCE,
        shared.MEAN_K,
        Column("K under the CRP", ".2f", "n_blocks_crp"),
        Column("Top block", ".1f", "top_size"),
        Column("Bottom block", ".1f", "bottom_size"),
    ),
    "Means over draws from the prior, but for the CRP's, which is exact.",
)
GEOMETRY = Layout(
    "The supports of ψ with 3 blocks, inside the unit cube",
    (
        Column("Support", key="support"),
        shared.SOURCE,
        Column("Measure", key="kind"),
        Column("Size", ".3f", "size"),
    ),
    "Ours are computed from the vertices that the figure draws.",
)
