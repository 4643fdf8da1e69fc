"""A new feature costs a folder, a migration and its place in the list: tried on a copy of the package."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

from tests.support.gateways import METERING, calling
from tests.support.shared import ROOT

MIGRATION = """
from alembic import op
from sqlalchemy import Column, Text

revision = "toy"
down_revision = "spine"


def upgrade():
    op.create_table("toy_tally", Column("message_id", Text), Column("sender", Text))
"""


def package_with_toy(folder):
    package = shutil.copytree(ROOT / "gateway", folder / "gateway")
    for name in ("mappings", "schemas", "samples"):
        (folder / name).symlink_to(ROOT / name)
    shutil.copytree(Path(__file__).parent / "toy", package / "handlers" / "toy")
    (package / "store/migrations/versions/toy.py").write_text(MIGRATION)
    assembly = package / "assembly.py"
    listed = assembly.read_text().replace(
        "from gateway.handlers import ", "from gateway.handlers import toy, "
    )
    assembly.write_text(listed.replace("timeseries.FEATURE,", "timeseries.FEATURE, toy.FEATURE,"))


async def test_a_toy_handler_with_a_route_and_a_table(tmp_path):
    package_with_toy(tmp_path)
    message = {
        "kind": "definitions",
        "header": {"sender": {"id": METERING}},
        "sets": [{"use_case": "25004"}],
    }
    command = [sys.executable, "-m", "gateway", "serve", "--demo", "--port=0", "--data=data"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as server:
        try:
            async with calling(server.stdout.readline().split()[-1]) as caller:
                demo = await caller.login()
                assert (await demo.get("/v1/toy")).json == {}
                reply = await demo.send(json.dumps({"marktgate": 1, "messages": [message]}))
                assert reply.status == 200, reply.body
                assert (await demo.get("/v1/toy")).json == {METERING: 1}
                assert (await caller.get("/v1/toy")).status == 401
        finally:
            server.terminate()
