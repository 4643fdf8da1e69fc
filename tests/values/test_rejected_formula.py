"""A result never rests on a rejected formula without saying so."""

import pytest

from tests.support.api import MELO, OTHER_MELO, calculate, series, submit, utilts
from tests.support.services import on
from tests.values.traffic import post, register


@on("embedded")
@pytest.mark.parametrize("is_rejected", [True, False])
async def test_a_calculation_names_the_rejection_of_its_formula(demo, is_rejected):
    if is_rejected:  # the master data lack the formula's second meter location
        await register(demo)
    await submit(demo, series("A", [4], meterLocationId=MELO))
    await submit(demo, series("B", [4], meterLocationId=OTHER_MELO, measurementType="GENERATION"))
    await post(demo, utilts())
    outcome, _ = await calculate(demo)
    assert outcome["status"] == "COMPLETED"
    assert ("REJECTED_FORMULA" in [each["code"] for each in outcome.get("warnings", ())]) == is_rejected
