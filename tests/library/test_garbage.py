"""A call may keep the garbage collector back, but leaves it as it was."""

import gc
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import gateway
from benchmarks import workloads


def test_the_collector_keeps_its_settings_through_faults_and_threads():
    def translate(data):
        with suppress(gateway.TranslationError):
            gateway.translate(data, "json")

    before = gc.get_threshold()
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(translate, [workloads.mscons(20, 4), b"UNB+"] * 4))
    assert gc.get_threshold() == before
