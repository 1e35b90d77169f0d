"""The public API is this list. A name that has been released stays."""

import twostage

PUBLIC = [
    "Circles",
    "Comparison",
    "Department",
    "Evaluation",
    "Floor",
    "InputError",
    "Layout",
    "LayoutWarning",
    "Placement",
    "Point",
    "Problem",
    "Result",
    "Status",
    "Zone",
    "compare",
    "evaluate",
    "first_stage",
    "generate_process",
    "load",
    "load_result",
    "plot_circles",
    "plot_layout",
    "plot_sweep",
    "relative_positions",
    "save",
    "second_stage",
    "solve",
    "sweep",
]


def test_the_public_names():
    assert sorted(twostage.__all__) == sorted(PUBLIC)
    assert [name for name in dir(twostage) if name[0] != "_"] == sorted(PUBLIC)


def test_each_is_importable_and_documented():
    assert [name for name in PUBLIC if not getattr(twostage, name).__doc__] == []
