"""Our ratings of language models beside arena-rank's, with answer length as a covariate.

It needs the ``bench`` extra. arena-rank counts a draw as half a win, which shrinks its scale.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.stats import spearmanr

import tsbm_cli
from benchmarks.logs import CONTESTS
from benchmarks.measuring import header, row
from benchmarks.outcomes import LENGTH

PATH = CONTESTS / "llmfao_crowd.csv"
SHOWN = 10
# Its default penalty is on the mean loss, and leaves little of any covariate's effect.
PENALTIES = {"arena-rank": 1.0, "arena-rank, unpenalised": 0.0}


def theirs(labels: list[str], penalty: float) -> tuple[np.ndarray, float]:
    """Centred ratings with their lower and upper ends, and the effect of a character."""
    import pandas as pd
    from arena_rank.models.contextual_bradley_terry import ContextualBradleyTerry
    from arena_rank.utils.data_utils import ContextualPairDataset

    votes = pd.read_csv(PATH).eval("length = left_chars - right_chars")
    points = {"left": 1.0, "tie": 0.5, "right": 0.0}.get
    data = ContextualPairDataset.from_pandas(
        votes, ["length"], ["left", "right"], "winner", points, reweighted=False
    )
    found = ContextualBradleyTerry(len(labels), 1, reg=penalty).compute_ratings_and_cis(data)
    ratings = np.array([found[key] for key in ("ratings", "rating_lower", "rating_upper")])
    ratings = ratings[:, [data.competitors.index(label) for label in labels]]
    return ratings - ratings[0].mean() + 1000, float(found["coeffs"][0]) / votes["length"].std()


def main() -> None:
    if not PATH.exists():
        print(f"No {PATH}: set TSBM_CONTESTS. This part is skipped.")
        sys.exit(0)
    with tempfile.TemporaryDirectory() as folder:
        answer = tsbm_cli.rank(PATH, out=Path(folder, "run"), **LENGTH).to_json()
    labels = [node["node"] for node in answer["nodes"]]
    keys = ("score", "score_lower", "score_upper")
    ours = 1000 + 400 / np.log(10) * np.array([[x[key] for x in answer["nodes"]] for key in keys])
    found = {"tsbm": (ours, answer["models"]["ladder"]["covariates"][0]["mean"])}
    found |= {name: theirs(labels, penalty) for name, penalty in PENALTIES.items()}
    header("Model", *found)
    for node, label in enumerate(labels[:SHOWN]):
        cells = (
            "{}: {:.0f} ({:.0f} to {:.0f})".format(np.sum(x[0] >= x[0, node]), *x[:, node])
            for x, _ in found.values()
        )
        row(label, *cells)
    header("Method", "Spearman with ours", "Sd of ratings", "Median width", "1,000 characters")
    for name, ((rating, lower, upper), effect) in found.items():
        sizes = f"{rating.std():.0f}", f"{np.median(upper - lower):.0f}", f"{1000 * effect:+.3f}"
        row(name, f"{spearmanr(rating, ours[0]).statistic:.3f}", *sizes)


if __name__ == "__main__":
    main()
