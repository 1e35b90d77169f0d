"""Several demands as forecasts, and the units of a Quantity as separate machines."""

import pytest

from twostage import InputError

ROOMS = "Department,Area\nSaw,20\nWeld,30\nPack,10\n"
ROUTES = "Part,Route\nFrame,Saw > Weld\nRail,Saw > Pack\n"
EXPECTED = [{("Saw", "Weld"): 10, ("Saw", "Pack"): 4}, {("Saw", "Weld"): 30, ("Saw", "Pack"): 2}]


def flows(problem):
    return [{flow[:2]: flow.weight for flow in own.flows} for own in problem.forecasts]


def routings(headers):
    return f"Part,Route,{headers}\nFrame,Saw > Weld,10,30\nRail,Saw > Pack,4,2\n"


def chart(weld, pack, title=""):
    return f"{title},Saw,Weld,Pack\nSaw,,{weld},{pack}\nWeld,,,\nPack,,,\n"


@pytest.mark.parametrize(
    ("tables", "names"),
    [
        ([routings("Demand 2026,Demand 2030")], ["Demand 2026", "Demand 2030"]),
        ([routings("Demand,Demand boom")], ["Demand", "Demand boom"]),
        ([routings("Low,High")], ["Low", "High"]),
        (
            ["From,To,Trips low,Trips high\nSaw,Weld,10,30\nSaw,Pack,4,2\n"],
            ["Trips low", "Trips high"],
        ),
        ([ROUTES, "Part,Demand A,Demand B\nFrame,10,30\nRail,4,2\n"], ["Demand A", "Demand B"]),
        ([chart(10, 4), chart(30, 2)], ["b", "c"]),
        ([chart(10, 4, "Plan\n") + "\n" + chart(30, 2, "Boom\n")], ["Plan", "Boom"]),
    ],
)
def test_the_refusal_offers_the_flag_which_reads_them(read, tables, names):
    with pytest.raises(InputError, match=r"--forecasts reads them .* --forecast-weights"):
        read(ROOMS, *tables)
    problem = read(ROOMS, *tables, forecasts=True).problem
    assert [own.name for own in problem.forecasts] == names and flows(problem) == EXPECTED


def test_prices_totals_and_changes_are_no_forecasts(read):
    headers = "Trips 2027,Trips 2030,Change,Total trips,Unit price"
    table = f"From,To,{headers}\nSaw,Weld,10,30,20,40,7\nSaw,Pack,4,2,2,6,9\n"
    assert flows(read(ROOMS, table, forecasts=True).problem) == EXPECTED
    assert "guess to read 'Low'" in read(ROOMS, routings("Low,High"), forecasts=True).notes


@pytest.mark.parametrize("weights", ["3,1", "low=3", [3, 1], {"Low": 6, "High": 2}])
def test_weights(read, weights):
    found = read(ROOMS, routings("Low,High"), forecast_weights=weights)
    assert found.weights == {"Saw-Weld": 15, "Pack-Saw": 3.5}


def test_a_batch_size_and_a_further_table_count_in_every_forecast(read):
    table = "Part,Route,Demand low,Demand high,Batch size\nFrame,Saw > Weld,100,300,10\n"
    found = read(ROOMS, table, "From,To,Trips\nWeld,Pack,7\n", forecasts=True)
    assert flows(found.problem) == [{("Saw", "Weld"): w, ("Weld", "Pack"): 7} for w in (10, 30)]
    assert "counts in every forecast" in found.notes


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (chart(1, 2), {"forecasts": True}, "--forecasts needs several"),
        (routings("Low,High"), {"forecast_weights": "1,2,3"}, "needs 2 weights, for 'Low', 'High'"),
        (routings("Low,High"), {"forecast_weights": "Hihg=2"}, "did you mean 'High'"),
        (routings("Low,High"), {"forecast_weights": "1,0"}, "must be above zero"),
    ],
)
def test_refusals(read, table, options, words):
    with pytest.raises(InputError, match=words):
        read(ROOMS, table, **options)


def test_twin_machines_share_the_work_whether_named_or_counted(read):
    shares = {"Laser 1-Saw": 6, "Laser 2-Saw": 6, "Laser 1-Pack": 6, "Laser 2-Pack": 6}
    listed = "Machine,Width,Height\nSaw,2,2\nLaser 1,4,2\nLaser 2,4,2\nPack,2,2\n"
    for step in ("Laser 1/Laser 2", "Laser 1 or Laser 2"):
        assert read(listed, f"Part,Demand,Route\nFrame,12,Saw > {step} > Pack\n").weights == shares
    counted = "Machine,Width,Height,Quantity\nSaw,2,2,1\nLaser,4,2,2\nPack,2,2,1\n"
    route = "Part,Demand,Route\nFrame,12,Saw > Laser > Pack\n"
    assert "--separate-units places them" in read(counted, route).notes
    found = read(counted, route, separate_units=True)
    assert found.weights == shares and found.by_name["Laser 2"].size == (4, 2)
    assert "several rows" not in found.notes
