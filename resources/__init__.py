"""Package data: demo scenarios and the files they refer to."""

from pathlib import Path

FOLDER = Path(__file__).parent
DEMOS = FOLDER / "demos"
