"""Where Crossfix keeps the user's files, and its log."""

import logging
import os
import sys
from datetime import datetime
from logging.handlers import RotatingFileHandler
from pathlib import Path

import platformdirs

LOG_BYTES, OLD_LOGS = 1 << 20, 4


def _folder(name: str, usual: Path) -> Path:
    """With `CROSSFIX_HOME` set, everything is kept under that one folder."""
    home = os.environ.get("CROSSFIX_HOME")
    return Path(home) / name if home else usual


def config_folder() -> Path:
    return _folder("config", platformdirs.user_config_path("crossfix", appauthor=False))


def sessions_folder() -> Path:
    return _folder("sessions", platformdirs.user_documents_path() / "Crossfix")


def cache_folder() -> Path:
    return _folder("cache", platformdirs.user_cache_path("crossfix", appauthor=False))


def log_file() -> Path:
    return _folder("log", platformdirs.user_log_path("crossfix", appauthor=False)) / "crossfix.log"


def new_session_path(workspace: str) -> Path:
    """A name in the sessions folder that is not taken."""
    stem = f"{workspace}-{datetime.now():%Y%m%d-%H%M%S}"
    path, number = sessions_folder() / f"{stem}.mcap", 1
    while path.exists():
        number += 1
        path = path.with_name(f"{stem}-{number}.mcap")
    return path


def start_log() -> None:
    """Log to a rotating file, or to the terminal if no file can be had."""
    try:
        log_file().parent.mkdir(parents=True, exist_ok=True)
        handler: logging.Handler = RotatingFileHandler(
            log_file(), maxBytes=LOG_BYTES, backupCount=OLD_LOGS, encoding="utf-8", delay=True
        )
    except OSError:
        handler = logging.StreamHandler(sys.stderr)
        handler.setLevel(logging.WARNING)
    form = "%(asctime)s %(levelname)s %(threadName)s %(name)s: %(message)s"
    logging.basicConfig(level=logging.INFO, format=form, handlers=[handler])
