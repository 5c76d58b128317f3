"""What only very large networks meet: long lists in JSON, and long silences in a log."""

import json
import time

import numpy as np

from tsbm_cli.answers.record import Interval
from tsbm_cli.text.strict_json import dumps
from tsbm_cli.views import console


def test_short_and_long_lists_give_the_same_json():
    item = {"name": 'Zoë "\n', "values": np.array([1.5, np.nan]), "by_count": {3: 0.5}, "none": {}}
    expected = item | {"values": [1.5, None], "by_count": {"3": 0.5}}
    record = Interval(mean=1, lower=0, upper=2)
    for size in (0, 2, 10_001):
        text = dumps({"inner": {"items": [item] * size, "records": [record] * size}})
        plain = {"inner": {"items": [expected] * size, "records": [record.to_json()] * size}}
        assert json.loads(text) == plain and text.isascii()
        assert size > 2 or text == json.dumps(plain, indent=2)


def test_a_silent_log_is_told_what_is_going_on(monkeypatch, capsys):
    monkeypatch.setattr(console, "_SILENCE", 0.01)
    with console.signs_of_life("Hidden", quiet=True), console.signs_of_life("", False) as retitle:
        retitle("Reading")
        told, deadline = "", time.monotonic() + 30
        while told.count("Reading...") < 2 and time.monotonic() < deadline:
            time.sleep(0.01)
            told += capsys.readouterr().err
    assert told.count("Reading...") >= 2 and "Hidden" not in told
