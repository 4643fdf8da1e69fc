import pytest

from tests.as4.market import Market


@pytest.fixture(scope="session")
def pki(tmp_path_factory):
    return Market(tmp_path_factory.mktemp("pki"))
