"""Settings from arguments and from config files."""

import math

import pytest

from twostage import InputError
from twostage._api.solve import read_settings
from twostage._core.settings import Settings
from twostage._io import shipped


@pytest.mark.parametrize(
    ("values", "seconds"),
    [({}, 10), ({"runs": 5}, math.inf), ({"runs": 5, "time_limit": 2}, 2)],
)
def test_the_time_limit_in_force(values, seconds):
    assert Settings(**values).seconds == seconds


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"time_limit": 0}, "time_limit must be above zero, not 0"),
        ({"time_limit": math.nan}, "time_limit must be a finite number, not nan"),
        ({"runs": 1.5}, "runs must be a whole number, not 1.5"),
        ({"seed": -1}, "seed must be at least 0, not -1"),
        ({"workers": 0}, "workers must be at least 1, not 0"),
        ({"max_aspect": 0.9}, "max_aspect must be at least 1, not 0.9"),
        ({"without": "hoping"}, "did you mean 'hopping'"),
        ({"timelimit": 1}, "did you mean 'time_limit'"),
    ],
)
def test_bad_settings(values, message):
    with pytest.raises(InputError, match=message):
        read_settings(None, values)


def test_arguments_override_the_config(tmp_path):
    (tmp_path / "a.toml").write_text("seed = 4\ntime_limit = 7\nruns = 2")
    settings = read_settings(tmp_path / "a.toml", {"seed": 0, "runs": None})
    assert settings.changed() == {"time_limit": 7, "runs": 2}


def test_a_mistake_in_a_config_names_the_file(tmp_path):
    (tmp_path / "a.toml").write_text("sed = 4")
    with pytest.raises(InputError, match=r"a\.toml.*'sed'; did you mean 'seed'"):
        read_settings(tmp_path / "a.toml", {})


@pytest.mark.parametrize("name", sorted(path.stem for path in shipped.CONFIGS.glob("*.toml")))
def test_shipped_configs_are_repeated_by_their_changed_values(name):
    settings = read_settings(name, {})
    assert settings != Settings()
    assert Settings.from_dict(settings.changed()) == settings
