import pytest

from tests.meter.devices import Device


@pytest.fixture
def meter(market):
    return Device(market, "stromzaehler", 1).installed()


@pytest.fixture
def portal(market):
    return Device(market, "kundenportal", 1).installed()
