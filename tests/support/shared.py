"""Other people's material, which is not part of the project. Tests skip where it is absent."""

from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "samples"
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="../shared, with the corpus and the guides, is absent"
)


def shared(relative):
    """The path of a file or folder in it; skips the test if there is none."""
    if not (SHARED / relative).exists():
        pytest.skip(f"../shared/{relative} is absent")
    return SHARED / relative
