"""Where no plan keeps the limits, the error names the cause, and a value that does."""

import pandas
import pytest

import trunkline

_SIZE = {"name": ["cable"], "capacity": [10], "fixed": [1], "per_unit": [0]}


def _street(**limits):
    """Three sites with 4, 6 and 8 lie along one street, 10 apart."""
    catalogue = pandas.DataFrame(_SIZE | ({"resistance": [1]} if "max_drop" in limits else {}))
    return trunkline.Problem.from_arrays(
        *([0, 1, 2], [1, 2, 3], [10, 10, 10]),
        source=0,
        demands={1: 4, 2: 6, 3: 8},
        catalogue=catalogue,
        **limits,
    )


@pytest.mark.parametrize(
    ("limits", "cause", "sites", "value"),
    [
        ({"reach": 15}, "reach", (3, 2), 30),
        ({"source_capacity": 12}, "source_capacity", (1, 2, 3), 18),
        ({"max_parallel": 1}, "max_parallel", (1, 2, 3), 2),
        ({"max_drop": 150, "max_parallel": 2}, "max_drop", (3, 2), 200),
        ({"max_drop": 190, "max_parallel": 2}, "max_drop", (3,), 200),
        ({"budget": 45, "coverage": 1}, "budget", (1, 2, 3), 50),
    ],
)
def test_the_value_that_it_names_is_the_least_that_does(limits, cause, sites, value):
    with pytest.raises(trunkline.NoPlanError, match="This is proved") as caught:
        trunkline.solve(_street(**limits), threads=1)
    error = caught.value
    assert (error.proved, error.limit, error.sites, error.value) == (True, cause, sites, value)
    assert trunkline.solve(_street(**limits | {cause: value}), threads=1).unserved == ()


def test_two_limits_that_each_forbid_a_plan_get_no_value():
    with pytest.raises(trunkline.NoPlanError, match="Loosen more of") as caught:
        trunkline.solve(_street(reach=15, max_parallel=1), threads=1)
    assert (caught.value.limit, caught.value.value) == ("reach", None)


def test_a_search_that_runs_out_of_time_claims_no_proof():
    with pytest.raises(trunkline.NoPlanError, match="not proved") as caught:
        trunkline.solve(_street(max_drop=190, max_parallel=2), time_limit=1e-9)
    assert not caught.value.proved
