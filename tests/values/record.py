"""Has release 0.1.0 store the made-up inputs: `python -m tests.values.record PATH/TO/bin/marktgate`."""

import asyncio
import base64
import gzip
import json
import sqlite3
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.api import cancellation, mscons, utilts
from tests.support.gateways import SUPPLIER, calling
from tests.values.traffic import as_test, case, to

RECORD = Path(__file__).parent / "0.1.0" / "rows.json.gz"
TABLES = ("messages", "payloads", "series", "cancellations", "formula_documents")
PAIRS = ("pid", "version", "eeg", "feed-in", "forecast", "wind", "metadata-obis", "test-flag")


async def send(url):
    inputs = [case(f"{name}-{number}*") for name in PAIRS for number in (1, 2)]
    inputs += [case("test-flag-4*"), case("test-flag-5*"), as_test(utilts())]
    inputs += [mscons("M1", [41]), to(SUPPLIER, cancellation("C1", "M1"))]
    inputs += [mscons("M2", [42], day=3), cancellation("C2", "M2")]
    async with calling(url) as caller:
        demo = await caller.login()
        for data in inputs:
            assert (await demo.send(data)).status == 200, data


def main(command):
    with tempfile.TemporaryDirectory() as data:
        arguments = [command, "serve", "--demo", "--port=0", f"--data={data}"]
        with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True, cwd=data) as server:
            try:
                asyncio.run(send(next(word for word in server.stdout.readline().split() if "://" in word)))
            finally:
                server.terminate()
        store = sqlite3.connect(Path(data) / "marktgate.db")
        store.row_factory = sqlite3.Row
        rows = {name: list(map(dict, store.execute(f"SELECT * FROM {name}"))) for name in TABLES}
    text = json.dumps(rows, default=lambda blob: {"base64": base64.b64encode(blob).decode()})
    RECORD.write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    main(sys.argv[1])
