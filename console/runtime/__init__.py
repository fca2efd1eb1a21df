"""Running a source through a station: in a batch, or in a thread behind the window."""

from console.runtime.batch import run_to_folder
from console.runtime.run import Run
from console.runtime.setup import Setup
from devices.inputs import open_inputs

__all__ = ["Run", "Setup", "open_inputs", "run_to_folder"]
