import oracle
import pytest
from plugs import plug_oracle
from plugs.plug_cases import CASES
from plugs.random_plugs import random_tariffs


@pytest.mark.parametrize("name", CASES)
def test_the_oracle_agrees_with_hand_arithmetic(name):
    document, expected = CASES[name]
    found = plug_oracle.optimum(document)
    assert (found and found[0]) == (expected and pytest.approx(expected))


def test_with_no_plugs_and_flat_prices_it_agrees_with_the_oracle_of_fleets():
    for seed in range(12):
        document = plug_oracle.relaxed(random_tariffs(seed))
        found, expected = plug_oracle.optimum(document), oracle.optimum(document)
        assert (found and found[0]) == (expected and pytest.approx(expected[0], abs=1e-4)), seed
