"""Reads the calls that recorder.c has written down."""

import struct
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

HEAD = struct.Struct("=5Q")


class Kind(Enum):
    CREATE = "c"
    MAKE_FOLDER = "d"
    WRITE = "w"
    TRUNCATE = "t"
    RENAME = "r"
    UNLINK = "u"
    SYNC = "s"


@dataclass(frozen=True)
class Call:
    kind: Kind
    # On the clock of time.monotonic.
    time_s: float
    # From the top of the disk.
    path: Path
    # A write's offset, a truncation's length, or how many calls a sync covers.
    number: int
    # A write's bytes, or a rename's new path.
    data: bytes

    @property
    def new_path(self) -> Path:
        return Path(self.data.decode())


def read_calls(record: Path) -> list[Call]:
    calls = []
    with record.open("rb") as file:
        while head := file.read(HEAD.size):
            kind, time_ns, number, path_length, data_length = HEAD.unpack(head)
            path, data = Path(file.read(path_length).decode()), file.read(data_length)
            calls.append(Call(Kind(chr(kind)), time_ns / 1e9, path, number, data))
    return calls
