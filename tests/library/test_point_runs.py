"""Taking runs of Points out of the text gives what parsing all of it gives, findings included."""

import random

import pytest

from benchmarks.workloads import generation_document
from gateway.formats.cim import runs, syntax
from gateway.translation import inspect
from tests.support.shared import SAMPLES

SOURCES = {
    "metered": (SAMPLES / "cim-measurement-data.xml").read_text(),
    "indented": generation_document(series=9, points=12).decode(),
}
INSERTS = [
    *("", " ", "\n", "\r\n", "-", "x", "1", ",", "e3", "&amp;", "&", "<", ">", "\x0b", "ä", ' a="1"'),
    *("<!--", "-->", "<!-- c -->", "<![CDATA[1]]>", "<?p ?>", "Period>", '<Point marktgate-run="0"/>'),
    *("<Point>", "</Point>", "<Point/>", "<quality>A03</quality>", "<quantity>1</quantity>", "<x>1</x>"),
    "<Reason><code>A95</code></Reason>",
]


def changed(text, chance):
    for _ in range(chance.randint(1, 2)):
        at = chance.randrange(text.index("<Point>") - 60, len(text))
        if chance.random() < 0.7:
            at = text.rfind(">", 0, at) + 1
        text = text[:at] + chance.choice(INSERTS) + text[at + chance.choice((0, 0, 0, 0, 1, 9)) :]
    return text


def outcome(text):
    reading = inspect(text.encode())
    return reading.messages, reading.findings


@pytest.mark.parametrize("name", SOURCES)
def test_the_shortcut_equals_the_parser(name, monkeypatch):
    source, chance = SOURCES[name], random.Random(name)
    assert "<position>" not in runs.taken_out(source)[0]
    texts = [source, source.replace("position>", "place>"), *(changed(source, chance) for _ in range(150))]
    fast = list(map(outcome, texts))
    monkeypatch.setattr(syntax, "taken_out", lambda text: (text, []))
    for text, found in zip(texts, fast, strict=True):
        assert found == outcome(text), text
    assert 30 < sum(bool(messages) for messages, _ in fast) < 120  # both sound and faulty ones were tried
