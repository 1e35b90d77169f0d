"""Files of format 1 must always open. Add to the stored ones, but never change them.

``work.json`` is opened by the editor's tests.
"""

import json
from pathlib import Path

from twostage import evaluate, load, load_result
from twostage._api.solve import read_settings

HERE = Path(__file__).parent


def test_problem(hall_layout):
    problem = load(HERE / "problem.json")
    assert problem.to_dict() == json.loads((HERE / "problem.json").read_text())
    assert evaluate(problem, hall_layout).cost == 2600


def test_result():
    result = load_result(HERE / "result.json")
    assert result.to_dict().items() >= json.loads((HERE / "result.json").read_text()).items()
    assert evaluate(HERE / "result.json", HERE / "result.json").cost == result.cost == 3
    assert evaluate(result.problem, result.baseline.layout).cost == 6


def test_config():
    settings = read_settings(HERE / "config.toml", {})
    assert (settings.seconds, settings.first, settings.without) == (60, "modcoar", ("hopping",))
