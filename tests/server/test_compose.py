"""The compose file's own commands and health checks, as local processes."""

import json
import os
import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import yaml

from tests.support.gateways import METERING, calling
from tests.support.processes import ROOT
from tests.support.recording import canonical
from tests.support.services import on

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
DOCKERFILE = (ROOT / "Dockerfile").read_text().replace("\\\n", "")


def instruction(name):
    return json.loads(re.search(rf"^{name} .*?(\[.*\])$", DOCKERFILE, re.MULTILINE)[1])


@on("rabbitmq-postgres")
async def test_the_services_start_and_handle_a_message(setup, tmp_path):
    default_config = re.search(r":-(.*?)}", COMPOSE["services"]["gateway"]["volumes"][0])[1]
    config = tmp_path / "config.yaml"
    config.write_text(f"{(ROOT / default_config).read_text()}\nqueue_prefix: {setup.queue_prefix}\n")
    # Only addresses and paths differ from the containers'.
    here = {"CONFIG": config, "DATABASE": setup.database, "BROKER": setup.broker, "DATA": setup.data}
    here = {
        f"MARKTGATE_{name}": str(value)
        for name, value in (here | {"HOST": "127.0.0.1", "PORT": 0, "STATUS_PORT": 0}).items()
    }
    environment = os.environ | here | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    in_image = set(re.findall(r"^ENV (MARKTGATE_\w+)=", DOCKERFILE, re.MULTILINE))

    with ExitStack() as stack:
        started = {}
        for name in ("gateway", "worker"):
            service = COMPOSE["services"][name]
            assert in_image | set(service["environment"]) == set(here)
            line = instruction("ENTRYPOINT") + service["command"]
            started[name] = stack.enter_context(
                subprocess.Popen(line, env=environment, stdout=subprocess.PIPE, text=True)
            )
            stack.callback(started[name].kill)
        urls = {name: process.stdout.readline().split()[-1] for name, process in started.items()}
        for name, url in urls.items():
            for check in (COMPOSE["services"][name]["healthcheck"]["test"][1:], instruction("HEALTHCHECK")):
                subprocess.run(check, env=environment | {"MARKTGATE_PORT": url.split(":")[-1]}, check=True)
        add = ["marktgate", "client", "add", "first", "--party", METERING]
        secret = subprocess.check_output(add, env=environment, text=True).split()[-1]
        async with calling(urls["gateway"]) as gateway, calling(urls["worker"]) as worker:
            assert (await (await gateway.login("first", secret)).send(canonical())).status == 200
            assert (
                'marktgate_jobs_total{handler="timeseries",outcome="done"} 1.0'
                in (await worker.get("/metrics")).text
            )
            assert (await worker.send(b"")).status == 404
        for process in started.values():
            process.terminate()
        assert [process.wait(30) for process in started.values()] == [0, 0]


def test_nothing_runs_as_root_or_with_a_default_password():
    assert re.findall(r"^USER (\d+)$", DOCKERFILE, re.MULTILINE) == ["10001"]
    for service in COMPOSE["services"].values():
        assert service["healthcheck"]["test"] and service["volumes"]
        for name, value in service["environment"].items():
            if "PASS" in name or "://" in value:
                assert re.search(r"\$\{\w+_PASSWORD:\?\}", value)
