"""The library beside pydifact and entsoe-py. Times are CPU seconds: the best of several rounds."""

import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import gateway
from benchmarks import workloads
from gateway.resources import SAMPLES

# A process of its own, so that nothing is cached and its peak memory is its own.
_COLD = """
import re, sys, time, gateway
data = open(sys.argv[1], "rb").read()
started = time.process_time()
gateway.translate(data, "json")
print(time.process_time() - started, re.search(r"VmHWM:\\s+(\\d+)", open("/proc/self/status").read())[1])
"""


def best(work: Callable[[], object], rounds: int, clock: Callable[[], float] = time.process_time) -> float:
    times = []
    for _ in range(rounds):
        started = clock()
        work()
        times.append(clock() - started)
    return min(times)


def in_turns(works: dict[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Each round runs them all, so that a slow minute of the machine does not fall on one alone."""
    times = [{name: best(work, 1) for name, work in works.items()} for _ in range(rounds)]
    return {name: min(each[name] for each in times) for name in works}


def cold(data: bytes) -> tuple[float, int]:
    """CPU seconds of the first translation in a new process, and that process's peak memory in bytes."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "input"
        file.write_bytes(data)
        seconds, kibibytes = subprocess.check_output([sys.executable, "-c", _COLD, file]).split()
    return float(seconds), int(kibibytes) * 1024


def show(what: str, seconds: float, ratio: str = "") -> None:
    print(f"{what:52} {seconds:7.3f} s   {ratio}", flush=True)


def run(quick: bool) -> None:
    from entsoe.parsers import parse_generation
    from pydifact.segmentcollection import Interchange

    warnings.simplefilter("ignore")
    rounds, data = 2 if quick else 5, workloads.mscons()

    as_json, as_cim = (b"\n".join(gateway.translate(data, to).documents) for to in ("json", "cim"))
    document = workloads.generation_document()
    routes = {
        "A to JSON": (data, "json"),
        "A to CIM": (data, "cim"),
        "JSON to MSCONS": (as_json, "edifact"),
        "CIM to MSCONS": (as_cim, "edifact"),
    }
    variants = {
        "decimal commas": (workloads.with_decimal_commas(data), "json"),
        "line breaks": (workloads.with_line_breaks(data), "json"),
        "another UNA": (workloads.with_other_service_characters(data), "json"),
        "a tenth substituted": (workloads.mscons(substituted=0.1), "json"),
    }
    times = in_turns(
        {name: partial(gateway.translate, *arguments) for name, arguments in (routes | variants).items()}
        | {
            "pydifact": lambda: Interchange.from_str(data.decode()),
            "entsoe-py": lambda: parse_generation(document.decode()),
            "reading": lambda: gateway.read(document),
        },
        rounds,
    )

    tenfold = workloads.mscons(messages=350)
    inputs = (data, workloads.mscons(same_times=False), tenfold)
    runs = [[cold(each) for each in inputs] for _ in range(rounds)]
    (first, _), (unshared, _), (longer, peak) = map(min, zip(*runs, strict=True))

    pydifact = times["pydifact"]
    show(f"pydifact, parse only (A: {len(data) / 1e6:.1f} MB)", pydifact)
    for what, seconds in (
        *((name, times[name]) for name in routes),
        ("A to JSON, first call in a new process", first),
        ("  the same, if no two values share a time", unshared),
    ):
        show(what, seconds, f"{pydifact / seconds:.0f} times as fast as pydifact")
    for name in variants:
        show(f"A to JSON, with {name}", times[name], f"{times[name] / times['A to JSON']:.2f} times as long")
    entsoe, ours = times["entsoe-py"], times["reading"]
    show("entsoe-py, 20,160 points", entsoe)
    show("Reading CIM", ours, f"{entsoe / ours:.0f} times as fast as entsoe-py")

    growth = f"{longer / first:.1f} times as long; peak memory {peak / len(tenfold):.1f} times the input"
    show("Ten times A to JSON, in a new process", longer, growth)

    command = [sys.executable, "-m", "gateway", "translate", SAMPLES / "mscons-day.edi", "--to", "json"]
    wall = best(lambda: subprocess.run(command, check=True, capture_output=True), 5, time.perf_counter)
    show("marktgate translate on a small file, wall clock", wall)
