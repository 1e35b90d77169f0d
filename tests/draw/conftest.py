"""Results made by hand, so that these tests need no search."""

import pytest

from twostage import Department, Layout, Placement, Problem, Result, evaluate
from twostage._core.circles import Circles
from twostage._core.result import Scored

AWKWARD = (
    "<script>document.title='run'</script>",
    '"><img src=x onerror=alert(1)>',
    "=SUM(A1)",
    "'=quoted",
    "-1",
    "@home",
    "007",
    "$x$ $\\frac$",
    "Réception, été; 1",
    "组装车间",
    "مستودع",
    "โรงงาน",
    "bell\x07 escape\x1b[31m",
    "two\nlines",
    "_x0041_",
    "%%c ^J \\U+0041",
    "{{ 7 * 7 }}",
    "long " * 80 + "name",
)


def _row(names, *, columns=None, name="row"):
    """Unit squares in rows. Flows 1, 2, 3 and so on join each to the next."""
    columns = columns or len(names)
    problem = Problem(
        (columns, -(-len(names) // columns)),
        [Department(n, 1) for n in names],
        [(names[i - 1], names[i], i) for i in range(1, len(names))],
        name=name,
    )
    layout = Layout([Placement(n, i % columns, i // columns, 1, 1) for i, n in enumerate(names)])
    cost = evaluate(problem, layout).cost
    return Result(problem=problem, status="feasible", layout=layout, cost=cost, method="auto")


@pytest.fixture(scope="session")
def row():
    return _row


@pytest.fixture(scope="session")
def awkward():
    return _row(AWKWARD, columns=5, name="</title><b>$\\oops$ 工厂")


@pytest.fixture
def hall_result(hall, hall_layout):
    """Press is 3 below Assembly; 4 below in the alternative, and 12 above in the baseline."""

    def moved(x, y):
        return Layout(
            [p if p.name != "Press" else Placement("Press", x, y, 6, 2) for p in hall_layout]
        )

    return Result(
        problem=hall,
        status="feasible",
        layout=hall_layout,
        cost=2600,
        method="auto",
        seed=3,
        seconds=2.0,
        settings={"seed": 3, "time_limit": 2.0, "without": ["cone", "hopping"]},
        history=[(0.5, 3000), (1.0, 2600)],
        alternatives=[Scored(hall_layout, 2600), Scored(moved(14, 1), 2680)],
        baseline=Scored(moved(14, 17), 3320),
        circles=Circles([(30, 6), (17, 3), (5, 4)], [(8, 8), (2, 1), (5, 5)], "ibimodel"),
    )
