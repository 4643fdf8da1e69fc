"""The README's commands and the manual's examples run as they are written."""

import os
import re
import signal
import subprocess

import pytest

from tests.support.shared import ROOT, SAMPLES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def test_the_commands_of_the_readme(tmp_path):
    if not (ROOT / ".venv/.run").exists():
        pytest.skip("these commands need the environment that `make test` sets up")
    (tmp_path / "samples").symlink_to(SAMPLES)
    (tmp_path / ".venv").symlink_to(ROOT / ".venv")
    start, *others = blocks(ROOT / "README.md", "sh")
    settings = os.environ | {"MARKTGATE_PORT": "0", "MARKTGATE_DATA": str(tmp_path / "data")}
    settings |= {"MAKEFLAGS": "", "ARGS": ""}  # those of `make test` are not meant for `make run`
    with subprocess.Popen(
        start.split(), cwd=ROOT, env=settings, stdout=subprocess.PIPE, text=True, start_new_session=True
    ) as server:
        try:
            address = next(
                found[1] for line in server.stdout if (found := re.search(r"http://([\d.:]+)", line))
            )
            script = "".join(others).replace("localhost:8000", address)
            result = subprocess.run(
                ["bash", "-ec", script], cwd=tmp_path, capture_output=True, text=True, check=False
            )
        finally:
            os.killpg(server.pid, signal.SIGTERM)
    assert result.returncode == 0, result.stderr
    assert '"quantity":"0.200"' in result.stdout and "BGM+312+" in result.stdout
    assert result.stdout.count("<Point>") == 96
    assert "The same: 100 values" in result.stderr
    assert (tmp_path / "migrated/report.html").is_file()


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
