from functools import partial

import pytest

from tests.support import recording


@pytest.fixture
def start_recording(start_gateway):
    return partial(start_gateway, handlers=recording.HANDLERS)
