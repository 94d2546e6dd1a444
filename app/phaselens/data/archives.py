"""gzip, bzip2, xz, zip and tar, unpacked into a scratch folder."""

import bz2
import gzip
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

from phaselens.data import scratch
from phaselens.data.walk import REVIEW_FOLDER
from phaselens.records.errors import InputError
from phaselens.records.notes import Note, counted

MAX_UNPACKED_BYTES = 8_000_000_000
MAX_MEMBERS = 200_000
MAX_NESTING = 3

_STREAMS: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile, gzip.BadGzipFile)


def _is_tar(head: bytes) -> bool:
    """The mark alone may be a chance in a record's samples, so the header's checksum must hold too."""
    try:
        return head[257:262] == b"ustar" and bool(tarfile.TarInfo.frombuf(head, "utf-8", "surrogateescape"))
    except tarfile.HeaderError:
        return False


class Unpacker:
    """For one opening of a folder, to which the limits apply as a whole."""

    def __init__(self) -> None:
        self._bytes_left, self._members_left = MAX_UNPACKED_BYTES, MAX_MEMBERS
        self._folder: Path | None = None

    def files_in(self, path: Path, notes: list[Note], depth: int = 0) -> list[Path]:
        """The file itself, unless it is an archive. What was unpacked before any damage is kept."""
        with path.open("rb") as file:
            head = file.read(512)
        is_zip = head.startswith(b"PK\x03\x04") and not _is_a_document(path)
        opener = next((opener for start, opener in _STREAMS.items() if head.startswith(start)), None)
        if not (is_zip or opener or _is_tar(head)):
            return [path]
        if depth == MAX_NESTING:
            raise InputError(f"archives are opened only {MAX_NESTING} deep")
        files: list[Path] = []
        try:
            for name, member in _zip_members(path) if is_zip else _members(path, opener or open, notes):
                if target := self._target(path, name, notes):
                    self._copy(member, target)
                    files += self.files_in(target, notes, depth + 1)
        except _DAMAGE:
            notes.append(Note("skipped", f"the archive is damaged or cut short, after {counted(len(files), 'file')}"))
        except InputError as error:
            notes.append(Note("skipped", str(error)))
        return files

    def _target(self, archive: Path, name: str, notes: list[Note]) -> Path | None:
        """Whatever the name says, the file lies inside the archive's own folder. Hidden files are left out."""
        parts = [
            re.sub(r'[\x00-\x1f:*?"<>|]', "_", part)[:200] for part in re.split(r"[/\\]", name) if part.strip(". ")
        ]
        if not parts or any(part.startswith(".") or part == "__MACOSX" for part in parts):
            return None
        if REVIEW_FOLDER in parts:
            notes.append(Note("skipped", "the reviews inside an archive; unpack it to see them"))
            return None
        self._members_left -= 1
        if self._members_left < 0:
            raise InputError(f"the rest, as at most {MAX_MEMBERS:,} files are unpacked")
        self._folder = self._folder or scratch.new_folder()
        own = scratch.origin_of(archive)
        # An archive inside another is a file in the scratch folder already, and cannot be a folder there too.
        folder = own if own == archive else own.with_name(f"{own.name}!")
        target = scratch.mirror_of(folder, self._folder).joinpath(*parts)
        while os.path.lexists(target):
            target = target.with_name(f"{target.name}+")
        return target

    def _copy(self, member: IO[bytes], target: Path) -> None:
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("xb") as file:
            while block := member.read(1 << 20):
                self._bytes_left -= len(block)
                if self._bytes_left < 0:
                    file.truncate(0)
                    raise InputError(
                        f"the rest, as at most {MAX_UNPACKED_BYTES:,} bytes are unpacked; unpack it yourself"
                    )
                file.write(block)


def _is_a_document(path: Path) -> bool:
    """A spreadsheet is a zip file too."""
    try:
        with zipfile.ZipFile(path) as archive:
            return not {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist())
    except zipfile.BadZipFile:
        return False


def _zip_members(path: Path) -> Iterator[tuple[str, IO[bytes]]]:
    with zipfile.ZipFile(path) as archive:
        for member in (member for member in archive.infolist() if not member.is_dir()):
            if member.flag_bits & 1:
                raise InputError("the archive has a password; unpack it yourself")
            with archive.open(member) as file:
                yield member.filename, file


def _members(path: Path, opener: Callable[..., Any], notes: list[Note]) -> Iterator[tuple[str, IO[bytes]]]:
    with opener(path, "rb") as file:
        is_tar = _is_tar(file.read(512))
        file.seek(0)
        if not is_tar:
            yield path.stem, file
            return
        with tarfile.open(fileobj=file, mode="r|") as archive:
            for member in archive:
                if member.isfile() and (content := archive.extractfile(member)):
                    yield member.name, content
                elif not member.isdir():
                    notes.append(Note("skipped", "the links and devices inside an archive"))
