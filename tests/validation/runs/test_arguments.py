"""What every study does with its arguments."""

import inspect

import numpy as np
import pytest
from reference import station

import swapfill as sf

STUDIES = [
    name
    for name in sf.__all__
    if inspect.isfunction(getattr(sf, name)) and "where" in inspect.signature(getattr(sf, name)).parameters
]


@pytest.mark.parametrize("name", STUDIES)
def test_an_unknown_keyword_is_named_with_the_study(name):
    with pytest.raises(sf.InputError, match=rf"{name}\(\) has no argument 'wokrers'; did you mean 'workers'") as caught:
        getattr(sf, name)(station(), wokrers=1)
    assert isinstance(caught.value, TypeError)


def test_too_many_or_too_few_arguments_are_named_with_the_study():
    with pytest.raises(sf.InputError, match=r"simulate\(\): missing .* 'system'"):
        sf.simulate()
    with pytest.raises(sf.InputError, match=r"validate\(\): too many"):
        sf.validate(station(), 10, 3)


@pytest.mark.parametrize("windows", ["15", 15, "900 s", np.float64(15), np.array([15]), iter([15])])
def test_one_window_needs_no_list(windows):
    result = sf.simulate(station(), 10, windows=windows, customers=100, waits=False)
    assert [point.window for point in result.network.windows] == [15]


def test_shared_arguments_are_documented_once_and_in_order():
    lines = [line.partition(" :")[0] for line in sf.simulate.__doc__.splitlines() if " : " in line]
    assert lines == [
        *list(inspect.signature(sf.simulate).parameters)[:-1],
        "workers",
        "executor",
        "scheduler",
        "progress",
    ]
