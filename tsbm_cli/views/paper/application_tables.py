"""The layouts of the tables on single networks: the six datasets, and the sensitivity check."""

from tsbm_cli.views.paper import layouts as shared
from tsbm_cli.views.paper.layouts import Layout
from tsbm_cli.views.tables import Column

_BLOCKS = (Column("Tiers", "d", "n_tiers"), Column("K", ".1f", "n_blocks_mean"), *shared.K_INTERVAL)
_BLOCKS_NOTE = f"{shared.TIERS_NOTE} K is the posterior mean, with the posterior's 95% interval."
_SETTING = (Column("Network", key="network"), Column("Prior", key="setting"))
_SETTINGS_NOTE = (
    "The weak prior doubles the concentration, halves b_rate and multiplies sigma0 and tau0 by "
    "1.5; the strong one multiplies them by 0.4, 2 and 0.67. That is our reading of the paper's "
    "b_scale and d_scale. Our simulated network is not the paper's."
)

TABLE3 = Layout(
    "Table 3: the datasets",
    (
        shared.DATASET,
        Column("A count from i to j", key="meaning"),
        Column("Nodes", "d", "n_nodes"),
        Column("Published", "d", "published_n_nodes"),
        Column("Interactions", ",", "n_interactions"),
        Column("Dyads met", ".0%", "share_met"),
        Column("Reference", key="reference"),
    ),
    "Published is the paper's number of nodes. As in the authors' scripts, i is the winner "
    "throughout, though the paper's wording for high_school has i named by j.",
    brief=("dataset", "n_nodes", "published_n_nodes", "n_interactions", "share_met"),
)
TABLE4 = Layout(
    "Table 4: the three models on each dataset, our best first",
    (
        shared.DATASET,
        shared.MODEL,
        shared.SOURCE,
        *_BLOCKS,
        shared.LOOIC,
        Column("ΔELPD", ",.1f", "elpd_diff"),
        Column("SE", ",.1f", "se_diff"),
        shared.VIOLATIONS,
        Column("Back", ",", "backward"),
        Column("Cross", ",", "cross"),
        shared.HIGH_K,
        shared.CONVERGED,
    ),
    f"{_BLOCKS_NOTE} Violations is Back over Cross: the share of "
    "interactions between tiers that the lower tier won. High k is the share of dyads on which "
    "PSIS is unreliable, and tends to flatter the model. The prior of the published SST rows is "
    "unknown.",
    brief=(
        *("dataset", "model", "source", "n_tiers", "n_blocks_mean"),
        *("looic", "elpd_diff", "se_diff", "violation_rate"),
    ),
)
BEST_MODELS = Layout(
    "The best model of each dataset",
    (
        shared.DATASET,
        shared.SOURCE,
        Column("Method", key="method"),
        Column("Best", key="best"),
        Column("Second", key="second"),
        Column("Lead", ",.1f", "lead"),
        Column("SE", ",.1f", "lead_se"),
        Column("Clear", key="clear"),
        Column("Reliable", key="reliable"),
    ),
    "Lead is in ELPD, and is clear at two standard errors. Reliable means that the chains "
    "converged and that no dyad's score is flagged as unsure. A K-fold row appears once "
    "tsbm loo RUN --kfold 10 has been run on the dataset's folder under runs/.",
)
CYCLES = Layout(
    "Cycles between the tiers of each point estimate",
    (
        shared.DATASET,
        Column("Estimate", key="model"),
        shared.SOURCE,
        Column("Tiers", "d", "n_blocks"),
        Column("Any cycle", key="any_cycle"),
        Column("Cyclic triples", ",", "cyclic_triples"),
        Column("Triples", ",", "triples"),
        Column("Share", ".1%", "share"),
        Column("Tied pairs", ",", "tied_pairs"),
    ),
    "One tier points to another if it beat it more often than it lost. Several rankings reach "
    "the least agony; ours puts every node as high as it can go.",
)
SENSITIVITY = Layout(
    "Sensitivity to the prior",
    (
        *_SETTING,
        shared.MODEL,
        shared.SOURCE,
        *_BLOCKS,
        shared.VI,
        shared.VIOLATIONS,
        shared.LOOIC,
        *shared.LOOIC_DIFF,
        shared.CONVERGED,
    ),
    f"{_BLOCKS_NOTE} ΔLOOIC is the gap to the best model under the same prior. {_SETTINGS_NOTE}",
)
CONVERGENCE = Layout(
    "R-hat under each prior",
    (
        *_SETTING,
        shared.MODEL,
        shared.SOURCE,
        Column("η", ".3f", "rhat_eta"),
        Column("Volume", ".3f", "rhat_volume"),
        Column("Direction", ".3f", "rhat_direction"),
        Column("K", ".3f", "rhat_n_blocks"),
        Column("Log-likelihood", ".3f", "rhat_log_likelihood"),
    ),
    "The paper does not define its three summaries. Ours are the standard deviation of η, and "
    "the means of κ and of |ψ| over pairs of nodes. Our R-hat is rank-normalised, and the larger "
    f"of the two for WST and SST. {_SETTINGS_NOTE}",
)
