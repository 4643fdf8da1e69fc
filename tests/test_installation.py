"""The product as users install it: into an empty environment, away from the checkout."""

import json
import re
import shutil
import subprocess
import sys
import urllib.request
import zipfile

import pytest

from tests.support.shared import ROOT, SAMPLES

SHIPPED = ("gateway", "mappings", "schemas", "samples")


def run(*command, cwd):
    result = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture
def source(tmp_path):
    """A repository with the files of the work tree."""
    copy = tmp_path / "source"
    for name in SHIPPED:
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("setup.cfg", "pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, copy)
    run("git", "init", "-q", cwd=copy)
    run("git", "add", ".", cwd=copy)
    run("git", "-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-qm", "test", cwd=copy)
    return copy


def built_wheel(source):
    expected = [
        file.relative_to(source) for name in SHIPPED for file in (source / name).rglob("*") if file.is_file()
    ]
    run(sys.executable, "-m", "build", "--wheel", cwd=source)
    (wheel,) = (source / "dist").glob("*.whl")
    shipped = {name.removeprefix("gateway/data/") for name in zipfile.ZipFile(wheel).namelist()}
    assert {file.as_posix() for file in expected} <= shipped
    return wheel


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_an_installation_translates_and_serves(way, source, tmp_path):
    package = built_wheel(source) if way == "wheel" else f"git+{source.as_uri()}"
    run(sys.executable, "-m", "venv", "--without-pip", "env", cwd=tmp_path)
    python, command = tmp_path / "env/bin/python", tmp_path / "env/bin/marktgate"
    install = ("install", "--no-compile", "-c", ROOT / "constraints.txt", package)
    run(sys.executable, "-m", "pip", "--python", python, *install, cwd=tmp_path)
    shutil.rmtree(source)

    document = json.loads(run(command, "translate", SAMPLES / "mscons-day.edi", "--to", "json", cwd=tmp_path))
    assert len(document["timeSeries"][0]["intervals"]) == 96

    with subprocess.Popen(
        [command, "serve", "--demo", "--port", "0"], cwd=tmp_path, stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            url = next(found[0] for line in server.stdout if (found := re.search(r"http://[\d.:]+", line)))
            for path in ("/ready", "/console", "/openapi.json"):
                with urllib.request.urlopen(url + path, timeout=30) as response:
                    assert response.status == 200
        finally:
            server.terminate()
