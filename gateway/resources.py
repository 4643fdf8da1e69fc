"""Finds the mappings, schemas and samples, in an installed wheel or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent

MAPPINGS = _ROOT / "mappings"
SCHEMAS = _ROOT / "schemas"
SAMPLES = _ROOT / "samples"
