"""Locates the top-level folders that a wheel carries inside the package."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
_ROOT = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

TEMPLATES = _ROOT / "templates"
SAMPLE_DATA = _ROOT / "sample_data"
SAMPLE_FLEET = SAMPLE_DATA / "fleet.xlsx"
