"""Change through time, for a methods paragraph."""

from collections.abc import Iterator

import numpy as np

from tsbm_cli.answers.ranking import Ranking
from tsbm_cli.answers.result import Result
from tsbm_cli.engine.model.spec import LOG_MEMORY_MEAN, LOG_MEMORY_SD, MEDIAN_DRIFT
from tsbm_cli.engine.summaries import moves
from tsbm_cli.engine.summaries.cut import APART
from tsbm_cli.engine.timeline import change
from tsbm_cli.text.wording import plural
from tsbm_cli.views.hierarchy import p_text


def model_sentences(result: Result, estimates: bool = True) -> Iterator[str]:
    if not (width := result.run.config.drift):
        return
    step = f"one {width}" if result.network.dated else f"{width:g} in the order of the contests"
    yield (
        f"Scores changed with time, in steps of {step if estimates else 'equal length'}: each was "
        "the individual's lasting level, with the prior above, plus a stationary first-order "
        "autoregression. The SD of that had a log-normal prior (median "
        f"{MEDIAN_DRIFT:g}, log-scale 1), as had its correlation time (median "
        f"{np.exp(LOG_MEMORY_MEAN):.2f} of the whole period, log-scale {LOG_MEMORY_SD:g})."
    )
    if (bout := result.run.config.bout) != 1:
        yield (
            "A pair's records of one day were thinned to about one for each bout, and at least one"
            + (f", a bout being {bout:g} records." if estimates else ".")
        )
    time = result.answer.time if estimates and isinstance(result, Ranking) else None
    if time and time.drift and (memory := time.memory_days or time.memory_steps):
        unit = "days" if time.memory_days else "steps"
        form = ",.0f" if memory.lower >= 10 else ",.1f"
        yield (
            f"Their posterior means were {time.drift.mean:.2f} log-odds (95% interval "
            f"{time.drift.lower:.2f} to {time.drift.upper:.2f}) and {memory.mean:{form}} {unit} "
            f"({memory.lower:{form}} to {memory.upper:{form}})."
        )


def answer_sentences(ranking: Ranking) -> Iterator[str]:
    if (time := ranking.answer.time) is None:
        return
    how = "shuffles whole days of encounters within each dyad"
    if ranking.run.config.orders:
        how = f"reverses the residuals of whole {ranking.words.edges} at random"
    yield (
        f"A test that {how} found "
        f"{'a' if time.changed else 'no'} change over time ({p_text(time.p_value)}, at a level of "
        f"{change.LEVEL})."
    )
    if time.changed and ranking.words.is_contest:
        yield "It does not distinguish a change of order from winner and loser effects."
    if time.on is None:
        return
    rule = "from its first interaction until its own longest gap had passed since its last"
    if ranking.network.presence is not None:
        rule = f"as our records say, or failing those {rule}"
    yield (
        f"An individual counted as present {rule}, and we ranked the {len(ranking.answer.nodes):,} "
        f"present on {time.on}."
    )
    if ranking.answer.hierarchy.found:
        yield (
            f"We cut their order into {plural(len(ranking.answer.tiers), 'tier')}, parting "
            f"individuals whose order had, on balance, a posterior probability above {APART}."
        )
    if time.changed:
        yield (
            "Between turning points of its mean path, an individual was said to rise or fall if "
            f"its score changed by at least {moves.SMALLEST} against the median of the others, "
            f"with a posterior probability of at least {moves.SURE} for the direction."
        )
