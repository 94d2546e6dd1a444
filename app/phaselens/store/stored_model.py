"""The calibrated model that is kept in a review folder: finding it, reading it, and replacing it."""

import hashlib
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from filelock import FileLock

from phaselens.core.errors import PreconditionError, error_reason
from phaselens.io.atomic import sync_folder, write_atomically
from phaselens.io.files.folders import REVIEW_FOLDER
from phaselens.store.reviews.folder_list import rescue_folder
from phaselens_engine import EarthModel, EngineError
from phaselens_engine.earth import CalibratedModel, decode, parse_calibrated_model
from phaselens_engine.source import to_earth_model

STORED_MODEL_NAME = "calibrated-model.toml"
_LOCK_WAIT_S = 10


@dataclass(frozen=True, slots=True)
class StoredModel:
    """The file of a review folder's calibrated model, as it was when it was read.

    Attributes:
        path: Where it is, or would be.
        data: Its bytes; None if there is no such file, or it cannot be opened.
        calibrated: Its contents, if it can be used.
        model: The same as a model to work in.
        problem: Why a file that is there cannot be used.
    """

    path: Path
    data: bytes | None = None
    calibrated: CalibratedModel | None = None
    model: EarthModel | None = None
    problem: str = ""

    @classmethod
    def read(cls, folder: Path) -> "StoredModel":
        """Read the model in a review folder, which need not have one."""
        path = folder / STORED_MODEL_NAME
        try:
            return cls.parse(path, bytes_of(path))
        except OSError as error:
            return cls(path, problem=f"{STORED_MODEL_NAME}: {error_reason(error)}")

    @classmethod
    def parse(cls, path: Path, data: bytes | None) -> "StoredModel":
        """Return what reading a file of these bytes would give."""
        if data is None:
            return cls(path)
        try:
            calibrated = parse_calibrated_model(decode(data), STORED_MODEL_NAME)
            return cls(path, data, calibrated, to_earth_model(calibrated, STORED_MODEL_NAME))
        except EngineError as error:
            return cls(path, data, problem=str(error))

    @property
    def exists(self) -> bool:
        """Tell whether there is a file, usable or not."""
        return bool(self.model or self.problem)


def read_own_model(folder: Path) -> StoredModel:
    """Read the model of the folder in which reviews are saved, which is in its rescue folder if it is read-only."""
    usual, rescued = StoredModel.read(folder), StoredModel.read(rescue_folder(folder))
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.exists(path))  # noqa: PTH110 - never raises
    return usual if os.access(nearest, os.W_OK) and not rescued.exists else rescued


def read_models(folders: Iterable[Path]) -> list[StoredModel]:
    """Read the models of those review folders that have one."""
    return [stored for stored in map(StoredModel.read, dict.fromkeys(folders)) if stored.exists]


class _StoredFile(Protocol):
    @property
    def path(self) -> Path: ...

    @property
    def data(self) -> bytes | None: ...


def replace_stored_file(old: _StoredFile, new: _StoredFile, *, keep_copy: bool) -> None:
    """Replace a review folder's model or station terms in one step, or remove the file if `new` has no data.

    With `keep_copy`, the old file stays beside the new one under another name, until it is itself put back.

    Raises:
        PreconditionError: If the file is no longer as `old` has it, or cannot be written. Nothing has then changed.
    """
    path, folder = old.path, old.path.parent
    if folder.name == REVIEW_FOLDER and not folder.parent.exists():
        raise PreconditionError(f"Nothing was changed: {folder.parent} has been moved or renamed. Open it again.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / ".lock", timeout=_LOCK_WAIT_S):
            if bytes_of(path) != old.data:
                raise PreconditionError(f"Nothing was changed, since {path} has been edited or replaced meanwhile.")
            if new.data == old.data:
                return
            if keep_copy and old.data is not None:
                write_atomically(_copy_path(path, old.data), old.data)
            if new.data is None:
                path.unlink()
                sync_folder(folder)
                return
            write_atomically(path, new.data)
            with suppress(OSError):  # a copy that stays is harmless
                if bytes_of(copy := _copy_path(path, new.data)) == new.data:
                    copy.unlink()
    except OSError as error:
        raise PreconditionError(f"Nothing was changed. Cannot write {path}: {error_reason(error)}.") from None


def bytes_of(path: Path) -> bytes | None:
    """Return the bytes of a file, or None if there is none."""
    try:
        return path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return None


def _copy_path(path: Path, data: bytes) -> Path:
    return path.with_suffix(f".replaced-{hashlib.sha256(data).hexdigest()[:8]}.toml")
