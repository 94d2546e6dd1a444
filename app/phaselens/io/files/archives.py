"""Unpacking gzip, bzip2, xz, zip and tar archives into a scratch folder."""

import bz2
import gzip
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import IO, Any

from phaselens.core.errors import InputError
from phaselens.core.notes import Note, count_noun
from phaselens.io.files import scratch
from phaselens.io.files.folders import REVIEW_FOLDER

MAX_UNPACKED_BYTES = 8_000_000_000
MAX_MEMBERS = 200_000
MAX_NESTING = 3
_COUNTED_AFTER = 1000
"""A tar file has no directory, so counting its files means reading it twice. That is done only past this many."""

_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_DAMAGE_ERRORS = (EOFError, zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile, gzip.BadGzipFile)
_EMPTY_FILES = Note("skipped", "the empty files inside an archive")
_LINKS = Note("skipped", "the links and devices inside an archive")


def _is_tar(head: bytes) -> bool:
    """Tell whether a file is tar. The magic string may occur by chance among samples, so the checksum must hold too."""
    try:
        return head[257:262] == b"ustar" and bool(tarfile.TarInfo.frombuf(head, "utf-8", "surrogateescape"))
    except tarfile.HeaderError:
        return False


class _DocumentError(Exception):
    """The zip file is a spreadsheet or another office document."""


class _TooManyFilesError(Exception):
    """The archive has more files than may still be unpacked."""


class Unpacker:
    """An extractor of archives. The limits on files and bytes apply to all that it unpacks, which is one scan's."""

    def __init__(self) -> None:
        self._bytes_left, self._members_left = MAX_UNPACKED_BYTES, MAX_MEMBERS
        self._folder: Path | None = None

    def unpack(self, path: Path, notes: list[Note], depth: int = 0) -> list[Path]:
        """Return the file itself, or the files in it if it is an archive.

        What was unpacked before any damage is kept. An archive with too many files is refused whole.
        """
        with path.open("rb") as file:
            head = file.read(512)
        is_zip = head.startswith(b"PK\x03\x04")
        opener = next((opener for start, opener in _DECOMPRESSORS.items() if head.startswith(start)), None)
        if not (is_zip or opener or _is_tar(head)):
            return [path]
        if depth == MAX_NESTING:
            raise InputError(f"archives are opened only {MAX_NESTING} deep")
        files: list[Path] = []
        try:
            limit = max(self._members_left, 0)
            if is_zip:
                members = _zip_members(path, limit, notes)
            else:
                members = _tar_or_stream_members(path, opener or open, limit, notes)
            for name, member in members:
                if target := self._target(path, name, notes):
                    self._copy(member, target)
                    files += self.unpack(target, notes, depth + 1)
        except _DocumentError:
            return [path]
        except _TooManyFilesError:
            text = f"an archive with too many files, as at most {MAX_MEMBERS:,} are unpacked; unpack it yourself"
            notes.append(Note("skipped", text))
            return []
        except _DAMAGE_ERRORS:
            text = f"the archive is damaged or cut short, after {count_noun(len(files), 'file')}"
            notes.append(Note("skipped", text))
        except InputError as error:
            notes.append(Note("skipped", str(error)))
        return files

    def _target(self, archive: Path, name: str, notes: list[Note]) -> Path | None:
        """Return a member's path, inside the archive's own folder whatever its name says; None if it is left out."""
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
        original = scratch.original_path(archive)
        # An archive inside another is a file in the scratch folder already, and cannot be a folder there too.
        folder = original if original == archive else original.with_name(f"{original.name}!")
        target = scratch.mirrored_path(folder, self._folder).joinpath(*parts)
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


def _zip_members(path: Path, limit: int, notes: list[Note]) -> Iterator[tuple[str, IO[bytes]]]:
    with zipfile.ZipFile(path) as archive:
        if not {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist()):
            raise _DocumentError
        members = [member for member in archive.infolist() if not member.is_dir()]
        if len(members) > limit:
            raise _TooManyFilesError
        if any(not member.file_size for member in members):
            notes.append(_EMPTY_FILES)
        for member in (member for member in members if member.file_size):
            if member.flag_bits & 1:
                raise InputError("the archive has a password; unpack it yourself")
            with archive.open(member) as file:
                yield member.filename, file


def _tar_or_stream_members(
    path: Path, opener: Callable[..., Any], limit: int, notes: list[Note]
) -> Iterator[tuple[str, IO[bytes]]]:
    """Yield the files of a tar file, or the one file of a compressed stream that is no tar file."""
    with opener(path, "rb") as file:
        is_tar = _is_tar(file.read(512))
        file.seek(0)
        if not is_tar:
            yield path.stem, file
            return
        with tarfile.open(fileobj=file, mode="r|") as archive:
            for number, member in enumerate(archive):
                if number == min(limit, _COUNTED_AFTER) and _has_more_members(path, opener, limit):
                    raise _TooManyFilesError
                if member.isfile() and member.size and (content := archive.extractfile(member)):
                    yield member.name, content
                elif not member.isdir() and (note := _EMPTY_FILES if member.isfile() else _LINKS) not in notes:
                    notes.append(note)


def _has_more_members(path: Path, opener: Callable[..., Any], limit: int) -> bool:
    """Tell whether a tar file has more than `limit` members, directories aside, before any damage."""
    with suppress(*_DAMAGE_ERRORS), opener(path, "rb") as file, tarfile.open(fileobj=file, mode="r:") as archive:
        members = (member for member in archive if not member.isdir())
        return next(islice(members, limit, None), None) is not None
    return False
