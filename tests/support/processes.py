"""`marktgate serve` or `worker` as a process of its own."""

import json
import resource
import select
import subprocess
import sys
import uuid
from pathlib import Path

from tests.support.gateways import configuration

ROOT = Path(__file__).parents[2]
MARKTGATE = [str(Path(sys.executable).with_name("marktgate"))]


class Process:
    """Starts at once; `url` waits until it is up. `gateways.calling(process.url)` gives a caller."""

    def __init__(self, setup, command, *arguments, config=None, program=MARKTGATE):
        file = setup.data.with_name(f"{command}-{uuid.uuid4().hex}.yaml")
        file.write_text(json.dumps(configuration(setup, "--demo" in arguments, config)))
        self.log = file.with_suffix(".log")
        options = {
            "--config": file,
            "--data": setup.data,
            "--database": setup.database,
            "--broker": setup.broker,
        }
        options["--port"] = "0" if command == "serve" else None
        given = [f"{name}={value}" for name, value in options.items() if value]
        with self.log.open("wb") as log:
            line = [*program, command, *given, *arguments]
            self.popen = subprocess.Popen(line, cwd=ROOT, stdout=subprocess.PIPE, stderr=log, text=True)
        self._greeting = None

    def wait_until_up(self):
        if self._greeting is None:
            assert select.select([self.popen.stdout], [], [], 60)[0], "it did not start within a minute"
            self._greeting = self.popen.stdout.readline()
        assert self._greeting, self.log.read_text()
        return self._greeting

    @property
    def url(self):
        return self.wait_until_up().split()[-1]

    def limit(self, kind, value):
        """Sets a soft limit of the `resource` module; RLIMIT_FSIZE 0 is a full disk."""
        resource.prlimit(self.popen.pid, kind, (value, resource.RLIM_INFINITY))

    def stop(self):
        """Gracefully; returns the exit code."""
        self.popen.terminate()
        return self.popen.wait(60)

    def kill(self):
        self.popen.kill()
        self.popen.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        self.popen.stdout.close()
