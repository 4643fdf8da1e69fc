import pytest

from tests.support.webhooks import webhook


@pytest.fixture
async def hook():
    async with webhook() as started:
        yield started
