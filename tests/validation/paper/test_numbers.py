import pytest

from swapfill.validation.paper.numbers import Printed, compare


@pytest.mark.parametrize(
    ("recomputed", "holds"), [(0.83249, True), (0.8325, True), (0.83251, False), (0.83149, False), (None, False)]
)
def test_a_number_holds_if_it_rounds_to_what_is_printed(recomputed, holds):
    printed = Printed(key="x", where="Table 1", what="a cell", text="83.2%", value=0.832, step=0.001)
    (quoted,) = compare([printed], {"x": recomputed}, [])
    assert (quoted.recomputed, quoted.holds) == (recomputed, holds)
