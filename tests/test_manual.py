"""The README's commands, the guides and the manual's examples run as they are written."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

import gateway
from tests.support.shared import ROOT, SAMPLES

README = ROOT / "README.md"
PAGES = [README, ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
GUIDES = sorted((ROOT / "docs/guides").glob("*.md"))


def blocks(page, language):
    fenced = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)
    return [text for name, text in fenced if name == language]


def environment(**further):
    """That of a user who has installed the command and set nothing else."""
    plain = {name: value for name, value in os.environ.items() if not name.startswith("MARKTGATE_")}
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return plain | {"PATH": path} | {name: str(value) for name, value in further.items() if value is not None}


@contextmanager
def started(command, folder, settings):
    """A process with its output in a pipe. Whatever it has started ends with it."""
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    with subprocess.Popen(command, cwd=folder, env=settings, start_new_session=True, **output) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGTERM)


def output_of(script, folder):
    with started(
        ["bash", "-ec", f"trap 'kill $(jobs -p) 2>&- || true' ERR\n{script}"], folder, environment()
    ) as shell:
        output, _ = shell.communicate(timeout=240)
    assert shell.returncode == 0, output
    return output


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return str(server.getsockname()[1])


@pytest.mark.parametrize(
    ("setup", "by_make"), [("embedded", True), ("rabbitmq-postgres", False)], indirect=["setup"]
)
async def test_the_commands_of_the_readme(setup, by_make, tmp_path):
    if not (ROOT / ".venv/.run").exists():
        pytest.skip("these commands need the environment that `make test` sets up")
    (tmp_path / "samples").symlink_to(SAMPLES)
    (tmp_path / ".venv").symlink_to(ROOT / ".venv")
    (tmp_path / "queues.yaml").write_text(f"queue_prefix: {setup.queue_prefix}")
    settings = environment(
        MARKTGATE_PORT=0,
        MARKTGATE_DATA=setup.data,
        MARKTGATE_BROKER=setup.broker,
        MARKTGATE_DATABASE=setup.database,
        MARKTGATE_CONFIG=tmp_path / "queues.yaml" if setup.broker else None,
        MAKEFLAGS="",  # those of `make test` are not meant for `make run`
        ARGS="",
    )
    start, *others = blocks(README, "sh")
    # Only one of the two cases may call make, because both could install into .venv at the same time.
    with started(start.split() if by_make else ["marktgate", "serve", "--demo"], ROOT, settings) as server:
        address = next(found[1] for line in server.stdout if (found := re.search(r"http://([\d.:]+)", line)))
        output = output_of("".join(others).replace("localhost:8000", address), tmp_path)
    assert '"quantity":"0.200"' in output and "BGM+312+" in output
    assert output.count("<Point>") == 96
    assert "The same: 100 values" in output
    assert (tmp_path / "migrated/report.html").is_file()


def test_the_readme_shows_a_true_translation():
    source = (SAMPLES / "mscons-day.edi").read_bytes()
    (series,) = json.loads(gateway.translate(source, "json").documents[0])["timeSeries"]
    _, *lines = blocks(README, "")[0].splitlines()
    segments, members = zip(*(line.split(maxsplit=1) for line in lines), strict=True)
    assert all(segment.encode() in source for segment in segments)
    assert json.loads("{" + "".join(members) + "}").items() <= (series | series["intervals"][0]).items()


@pytest.mark.parametrize("guide", GUIDES, ids=lambda guide: guide.stem)
def test_a_guide_prints_what_it_shows(guide, tmp_path):
    """Each line of a `text` block is printed, in the order of the page. An ellipsis stands for any text."""
    ports = {"8000": free_port(), "9000": free_port()}

    def on_free_ports(language):
        return re.sub(r"\b[89]000\b", lambda port: ports[port[0]], "".join(blocks(guide, language)))

    output = output_of(on_free_ports("sh"), tmp_path)
    printed = (" ".join(line.split()) for line in output.splitlines())
    for shown in on_free_ports("text").splitlines():
        pattern = ".*".join(map(re.escape, " ".join(shown.split()).split("…")))
        assert any(re.fullmatch(pattern, line) for line in printed), f"{shown}\nis not in\n{output}"


def test_the_readme_names_every_page():
    assert [page for page in PAGES[1:] if f"({page.relative_to(ROOT)})" not in README.read_text()] == []


def test_the_example_of_the_library(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    (example,) = blocks(ROOT / "docs/library.md", "python")
    exec(example, {})
    assert capsys.readouterr().out.startswith("""b'{"messageId":"DAY1\"""")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, _, anchor in re.findall(r"\]\((?!http)([^)#]*)(#([^)]*))?\)", page.read_text()):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings]
