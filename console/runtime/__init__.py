"""Running a source through a station: in a batch, or in a thread behind the window."""

from console.runtime.batch import open_run, play_through, run_to_folder
from console.runtime.run import Run
from console.runtime.setup import Setup
from devices.packets import Source

__all__ = ["Run", "Setup", "Source", "open_run", "play_through", "run_to_folder"]
