"""The log file that unexpected errors go to."""

import logging
import sys
from logging.handlers import RotatingFileHandler
from pathlib import Path

from phaselens.store.user_folders import user_folder


def log_path() -> Path:
    """Return the path of the log file."""
    return user_folder("state") / "phaselens.log"


def start_log() -> None:
    """Send the application's log to its file, or to standard error if the file's folder cannot be created."""
    logger = logging.getLogger("phaselens")
    if logger.handlers:
        return
    handler: logging.Handler
    try:
        log_path().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(log_path(), maxBytes=1_000_000, backupCount=1, encoding="utf-8", delay=True)
    except OSError:
        handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
    logger.addHandler(handler)
