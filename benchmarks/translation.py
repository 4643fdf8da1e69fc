"""The library beside pydifact and entsoe-py. Times are CPU seconds."""

import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import gateway
from benchmarks import workloads
from gateway.resources import SAMPLES

# Each with its size as a factor.
FILES: dict[str, Callable[[int], bytes]] = {
    "35 locations, a month each": lambda times: workloads.mscons(35 * times, 2880),
    "1,000 locations, a day each": lambda times: workloads.mscons(1000 * times, 96),
    "One location, two years": lambda times: workloads.one_location(24 * times),
}
DIRECTIONS = (("edifact", "json"), ("edifact", "cim"), ("json", "edifact"), ("cim", "edifact"))
NAMES = {"edifact": "MSCONS", "json": "JSON", "cim": "CIM"}

# A process of its own, so that the call has to load formats and mappings, and the peak memory is its own.
_IN_A_NEW_PROCESS = """
import re, sys, time, warnings
target, data = sys.argv[1], open(sys.argv[2], "rb").read()
if target == "pydifact":
    from pydifact.segmentcollection import Interchange
    warnings.simplefilter("ignore")
    work = lambda: Interchange.from_str(data.decode())
else:
    import gateway
    work = lambda: gateway.translate(data, target)
started = time.process_time()
work()
print(time.process_time() - started, re.search(r"VmHWM:\\s+(\\d+)", open("/proc/self/status").read())[1])
"""


class Measured(NamedTuple):
    seconds: float  # of the process's very first call
    peak: int  # bytes of memory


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


def in_format(mscons: bytes, name: str) -> bytes:
    return mscons if name == "edifact" else b"\n".join(gateway.translate(mscons, name).documents)


def in_a_new_process(data: bytes, target: str) -> Measured:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "input")
        file.write_bytes(data)
        output = subprocess.check_output([sys.executable, "-c", _IN_A_NEW_PROCESS, target, file])
    seconds, kibibytes = output.split()
    return Measured(float(seconds), int(kibibytes) * 1024)


def show(what: str, seconds: float, ratio: str = "") -> None:
    print(f"{what:52} {seconds:7.3f} s   {ratio}", flush=True)


def one_file(name: str, rounds: int) -> None:
    data, tenfold = FILES[name](1), FILES[name](10)
    inputs = {source: in_format(data, source) for source in NAMES}
    short = [(f"{NAMES[source]} to {NAMES[to]}", inputs[source], to) for source, to in DIRECTIONS]
    turn = [*short, ("pydifact", data, "pydifact"), *short, ("tenfold", tenfold, "json"), *short]
    runs: dict[str, list[Measured]] = {}
    for what, source, target in turn * rounds:
        runs.setdefault(what, []).append(in_a_new_process(source, target))
    # The mean, since the best of several would favour a short run: it can fall into a quick moment.
    results = {
        what: Measured(mean(one.seconds for one in own), max(one.peak for one in own))
        for what, own in runs.items()
    }
    pydifact, longer = results.pop("pydifact").seconds, results.pop("tenfold")
    to_json = results["MSCONS to JSON"]

    show(f"{name}, {len(data) / 1e6:.1f} MB: pydifact parses it", pydifact)
    for what, result in results.items():
        show(f"  {what}", result.seconds, f"{pydifact / result.seconds:.0f} times as fast as pydifact")
    growth = f"{longer.seconds / to_json.seconds:.1f} times as long"
    memory = f"peak memory {longer.peak / len(tenfold):.1f} times the input"
    show("  Ten times the file to JSON", longer.seconds, f"{growth}; {memory}")


def variants(rounds: int) -> None:
    data = workloads.mscons()
    inputs = {
        "nothing unusual": data,
        "decimal commas": workloads.with_decimal_commas(data),
        "line breaks": workloads.with_line_breaks(data),
        "another UNA": workloads.with_other_service_characters(data),
        "a tenth substituted": workloads.mscons(substituted=0.1),
    }
    times = in_turns({name: partial(gateway.translate, one, "json") for name, one in inputs.items()}, rounds)
    for name, seconds in times.items():
        show(f"35 months to JSON again, with {name}", seconds, f"{seconds / times['nothing unusual']:.2f}")


def cim(rounds: int) -> None:
    from entsoe.parsers import parse_generation

    warnings.simplefilter("ignore")
    document = workloads.generation_document()
    works: dict[str, Callable[[], object]] = {
        "entsoe-py": lambda: parse_generation(document.decode()),
        "ours": lambda: gateway.read(document),
    }
    entsoe, ours = in_turns(works, rounds).values()
    show("entsoe-py, 20,160 points", entsoe)
    show("Reading CIM", ours, f"{entsoe / ours:.0f} times as fast as entsoe-py")


def run(quick: bool) -> None:
    rounds = 1 if quick else 3
    for name in FILES:
        one_file(name, rounds)
    variants(rounds + 1)
    cim(rounds + 1)
    command = [sys.executable, "-m", "gateway", "translate", SAMPLES / "mscons-day.edi", "--to", "json"]
    wall = best(lambda: subprocess.run(command, check=True, capture_output=True), 5, time.perf_counter)
    show("marktgate translate on a small file, wall clock", wall)
