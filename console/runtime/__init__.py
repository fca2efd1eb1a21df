"""Running a source through a station: in a batch, or in a thread behind the window."""

from console.runtime.batch import run_to_folder
from console.runtime.run import Run
from console.runtime.setup import Setup

__all__ = ["Run", "Setup", "run_to_folder"]
