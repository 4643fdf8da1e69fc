"""The example files of the manual, which each name themselves in their first line."""

from tests.support.shared import ROOT


def example_files(page, *names):
    blocks = (ROOT / "docs" / page).read_text().split("```")
    files = {
        block.split()[2]: block.removeprefix("yaml\n") for block in blocks if block.startswith("yaml\n# ")
    }
    return {name: files[name] for name in names} if names else files
