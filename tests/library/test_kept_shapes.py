"""A partner's small files share their shapes. Each still reads as if it were the first."""

import random
import re

import pytest

from benchmarks import workloads
from gateway.formats.edifact import shapes
from gateway.mapping.options import Options
from gateway.translation import inspect
from tests.support.shared import SAMPLES, SHARED

ROUNDS = 25
LIVE = Options(live=True)
FILES = {
    name: (SAMPLES / name).read_bytes()
    for name in ("mscons-day.edi", "mscons-reading.edi", "utilts-d10a.edi")
}
FILES["several"] = workloads.mscons(3, 4, substituted=0.2)
FILES |= {file.name: file.read_bytes() for file in sorted(SHARED.glob("corpus/edifact/mscons/conuti_2.4c*"))}


def edited(data, chance):
    """With other digits, a word of the same file in another's place, or a segment less."""
    spans = [word.span() for word in re.finditer(rb"[\w.-]+", data)]
    for start, end in sorted(chance.sample(spans[:110], chance.choice([0, 1, 1, 2])), reverse=True):
        other = data[slice(*chance.choice(spans[:110]))]
        renumbered = data[start : end - 1] + chance.choice([b"0", b"1", b"5"])
        data = data[:start] + chance.choice([renumbered, renumbered, other, b""]) + data[end:]
    return data


@pytest.mark.parametrize("name", FILES)
def test_no_file_depends_on_those_before_it(name, monkeypatch):
    chance = random.Random(name)
    for _ in range(ROUNDS):
        data = edited(FILES[name], chance)
        with monkeypatch.context() as patch:
            patch.setattr(shapes, "SMALL_FILE", 0)
            alone = inspect(data, LIVE)
        assert inspect(data, LIVE) == alone, data[:900]


def test_the_next_file_is_read_into_the_kept_tree(monkeypatch):
    inspect(workloads.mscons(1, 96, number=1), LIVE)
    monkeypatch.setattr("gateway.formats.edifact.reader.Builder", None)
    (series,) = inspect(data := workloads.mscons(1, 96, number=2), LIVE).messages[0].series
    assert series.location == workloads.malo(3)
    assert list(series.values.quantities) == re.findall(r"QTY\+220:([\d.]+)", data.decode())
