"""A disk that keeps only what POSIX promises: the bytes of a synced file, and the names in a synced folder."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from record import Call, Kind

SECTOR_BYTES = 512

# A file's bytes, or a folder's entries.
Tree = bytes | dict[str, "Tree"]


def read_tree(path: Path) -> Tree:
    if path.is_file():
        return path.read_bytes()
    return {entry.name: read_tree(entry) for entry in path.iterdir()}


def write_tree(path: Path, tree: Tree) -> None:
    if isinstance(tree, bytes):
        path.write_bytes(tree)
        return
    path.mkdir()
    for name, entry in tree.items():
        write_tree(path / name, entry)


def resize(content: bytearray, length: int) -> None:
    content[length:] = bytes(max(0, length - len(content)))


def put(content: bytearray, offset: int, data: bytes) -> None:
    resize(content, max(len(content), offset))
    content[offset : offset + len(data)] = data


def put_damaged(content: bytearray, offset: int, data: bytes, luck: Random) -> None:
    match luck.choice(["whole", "dropped", "cut short", "zeroed", "torn"]):
        case "whole":
            put(content, offset, data)
        case "cut short":
            put(content, offset, data[: luck.randrange(len(data))])
        case "zeroed":
            put(content, offset, bytes(len(data)))
        case "torn":
            end = offset + len(data)
            resize(content, max(len(content), end))
            for sector in range(offset - offset % SECTOR_BYTES, end, SECTOR_BYTES):
                low, high = max(sector, offset), min(sector + SECTOR_BYTES, end)
                new = data[low - offset : high - offset]
                # A sector that was not reached may still hold another file's bytes.
                old, stale = bytes(content[low:high]), luck.randbytes(high - low)
                put(content, low, luck.choice([new, new, old, stale]))


@dataclass
class File:
    first: bytes = b""
    # Writes and truncations, by their place in the record.
    changes: dict[int, Call] = field(default_factory=dict)
    # The changes before this place are safe.
    synced: int = 0

    def tree(self, luck: Random | None = None) -> bytes:
        """With `luck`, as a power cut leaves it."""
        content = bytearray(self.first)
        for place, call in self.changes.items():
            if luck is None or place < self.synced:
                if call.kind is Kind.WRITE:
                    put(content, call.number, call.data)
                else:
                    resize(content, call.number)
            elif call.kind is Kind.WRITE:
                put_damaged(content, call.number, call.data, luck)
            elif luck.random() < 0.5:
                resize(content, call.number)
        return bytes(content)


@dataclass
class Folder:
    first: dict[str, File | Folder] = field(default_factory=dict)
    # Each happens whole or not at all, whatever becomes of the others. None removes a name.
    changes: dict[int, dict[str, File | Folder | None]] = field(default_factory=dict)
    synced: int = 0

    def entries(self, luck: Random | None = None) -> dict[str, File | Folder]:
        entries: dict[str, File | Folder | None] = dict(self.first)
        for place, change in self.changes.items():
            if luck is None or place < self.synced or luck.random() < 0.5:
                entries |= change
        return {name: node for name, node in entries.items() if node is not None}

    def tree(self, luck: Random | None = None) -> Tree:
        """With `luck`, as a power cut leaves it."""
        return {name: node.tree(luck) for name, node in self.entries(luck).items()}


def node_of(tree: Tree) -> File | Folder:
    if isinstance(tree, bytes):
        return File(tree)
    return Folder({name: node_of(entry) for name, entry in tree.items()})


class Disk:
    def __init__(self, start: Tree, ignores_syncs: bool) -> None:
        self.top = node_of(start)
        self.ignores_syncs = ignores_syncs
        self.changed: list[File | Folder] = []

    def find(self, path: Path) -> File | Folder:
        node = self.top
        for name in path.parts:
            assert isinstance(node, Folder)
            node = node.entries()[name]
        return node

    def file(self, path: Path) -> File:
        node = self.find(path)
        assert isinstance(node, File)
        return node

    def has_unsynced_changes(self) -> bool:
        return any(max(node.changes) >= node.synced for node in self.changed)

    def apply(self, place: int, call: Call) -> None:
        match call.kind:
            case Kind.CREATE:
                self.name(place, call.path, File())
            case Kind.MAKE_FOLDER:
                self.name(place, call.path, Folder())
            case Kind.UNLINK:
                self.name(place, call.path, None)
            case Kind.RENAME:
                self.name(place, call.new_path, self.find(call.path))
                self.name(place, call.path, None)
            case Kind.WRITE | Kind.TRUNCATE:
                file = self.file(call.path)
                self.changed += [] if file.changes else [file]
                file.changes[place] = call
            case Kind.SYNC if not self.ignores_syncs:
                node = self.find(call.path)
                node.synced = max(node.synced, call.number)

    def name(self, place: int, path: Path, node: File | Folder | None) -> None:
        folder = self.find(path.parent)
        assert isinstance(folder, Folder)
        self.changed += [] if folder.changes else [folder]
        folder.changes.setdefault(place, {})[path.name] = node
