"""The bytes of a file, unpacked as they are read and held to a limit."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from bnpci._support import checks

MAX_BYTES = 8 * 10**9  # holds 10⁸ rows of four long numbers
_UNPACKERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)
_TABLE_ENDINGS = (
    ".csv",
    ".tsv",
    ".tab",
    ".data",
    ".dat",
    ".parquet",
    ".dta",
    ".sav",
    ".zsav",
    ".xpt",
    ".sas7bdat",
    ".xlsx",
    ".xlsm",
    ".xlsb",
    ".xls",
    ".ods",
)
_HEAD = 4096
# After this much, the rest of a file is taken to be like its start, within this factor.
_TELLING_BYTES = 64 * 2**20
_MARGIN = 1.2


class Source:
    """A file that can be read from its start more than once."""

    def __init__(self, path: str | os.PathLike[str], member: str | None, limit: int) -> None:
        self.name, self.limit = "standard input" if path == "-" else os.fspath(path), limit
        self._content: bytes | None = None
        if path == "-" or not Path(path).is_file():  # A pipe can be read only once.
            self._content = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
        self._size = Path(path).stat().st_size if self._content is None else len(self._content)
        self._unpack: Callable[[IO[bytes]], Any] | None = None
        self._member: str | None = None
        self._members: list[str] = []
        self.head = self._start()
        self._unpack = next((u for m, u in _UNPACKERS.items() if re.match(m, self.head)), None)
        if self.head.startswith(b"PK\x03\x04"):
            self._look_into_archive(member)
        if self._unpack:
            self.head = self._start()
        self.is_workbook = self.head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))

    def _start(self) -> bytes:
        with self.open() as stream:
            return stream.read(_HEAD)

    def _packed(self) -> IO[bytes]:
        if self._content is not None:
            return io.BytesIO(self._content)
        return Path(self.name).open("rb")

    def _look_into_archive(self, wanted: str | None) -> None:
        try:
            with self._packed() as file, zipfile.ZipFile(file) as archive:
                sizes = {m.filename: m.file_size for m in archive.infolist() if not m.is_dir()}
        except _DAMAGE as error:
            raise ValueError(
                f"the zip file or workbook is damaged or cut short: {error}"
            ) from error
        if sizes.keys() & {"[Content_Types].xml", "mimetype"}:
            self.require_within_limit(sum(sizes.values()))
            return
        names = [name for name in sizes if not re.search(r"(^|/)(\.|__MACOSX/)", name)]
        tables = [name for name in names if PurePosixPath(name).suffix.lower() in _TABLE_ENDINGS]
        if wanted is not None and len(names) > 1:
            tables = [checks.choice("sheet", wanted, names)]
        if len(tables or names) != 1:
            raise ValueError(f"the zip file holds {tables or names}; choose one file (--sheet)")
        (member,) = tables or names
        self.require_within_limit(sizes[member])
        self._unpack, self._member, self._members = partial(_open_member, member), member, names

    def beside(self, ending: str, usual_stem: str) -> Source | None:
        """A file with this ending in the same folder or archive, of this name or the usual."""
        own = PurePosixPath(self._member) if self._member else Path(self.name)
        for path in map(str, (own.with_suffix(ending), own.with_name(usual_stem + ending))):
            if path in self._members and self._content is None:
                return Source(self.name, path, self.limit)
            if not self._member and Path(path).is_file():
                return Source(path, None, self.limit)
        return None

    def require_within_limit(self, size: float) -> None:
        if size > self.limit:
            raise ValueError(
                f"{self.name} unpacks to more than the limit of {self.limit:,} bytes; "
                "max_bytes (--max-bytes) raises it"
            )

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with ExitStack() as stack:
            self._file = stack.enter_context(self._packed())
            if self._unpack is None:
                yield self._file
                return
            with _damage_reported():
                unpacked = stack.enter_context(self._unpack(self._file))
            yield io.BufferedReader(_Metered(unpacked, self))

    @contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        with self.open() as stream:
            yield stream if self._unpack is None else io.BytesIO(stream.read())

    def expected(self, so_far: int) -> float:
        """The least that an amount will reach by the end of the open file."""
        if so_far < _TELLING_BYTES or self._file.closed:
            return so_far
        return max(so_far, so_far * self._size / max(self._file.tell(), 1) / _MARGIN)


def _open_member(name: str, file: IO[bytes]) -> IO[bytes]:
    return zipfile.ZipFile(file).open(name)


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise ValueError(f"the compressed file is damaged or cut short: {error}") from error


class _Metered(io.RawIOBase):
    def __init__(self, stream: Any, source: Source) -> None:
        self._stream, self._source, self._count = stream, source, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        with _damage_reported():
            count = int(self._stream.readinto(buffer))
        self._count += count
        self._source.require_within_limit(self._source.expected(self._count))
        return count
