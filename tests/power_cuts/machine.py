"""The computer of one trial: Barro runs on it until the power is cut."""

import fcntl
import shutil
import signal
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from random import Random

from disk import Disk, read_tree, write_tree
from inputs import Inputs
from program import PATIENCE_S, Failure, Program, require
from record import Kind, read_calls

# On the disk.
DOCUMENT = Path("work/bar.barro")
STATE = Path("state")

POLL_S = 0.01


@dataclass(frozen=True)
class Aim:
    """Cuts the power straight after this many calls on paths that contain `part`."""

    part: str = ""
    calls: int = 0


@dataclass(frozen=True)
class Cut:
    # The disk as the power cut has left it.
    folder: Path
    # On the clock of time.monotonic: the first call, and the cut.
    start_s: float
    end_s: float
    # The last save that was complete, and any after it.
    allowed_saves: list[bytes]
    had_unsynced_changes: bool
    was_aimed: bool
    # Whether Barro had ended by itself, and well.
    has_finished: bool


class Machine:
    def __init__(
        self,
        program: Program,
        inputs: Inputs,
        folder: Path,
        luck: Random,
        ignores_syncs: bool,
    ) -> None:
        self.program, self.inputs, self.folder = program, inputs, folder
        self.luck, self.ignores_syncs = luck, ignores_syncs
        self.disk = folder / "disk"
        self.document = self.disk / DOCUMENT
        self.record = folder / "record"
        self.document.parent.mkdir(parents=True)
        (self.disk / STATE).mkdir()
        shutil.copy(inputs.bar_document, self.document)
        self.record.touch()
        # From a solid-state disk to a busy hard disk.
        self.sync_s = 0.005 * 20 ** luck.random()
        self.aim = Aim()
        self.variables: dict[str, str] = {}

    @contextmanager
    def running(self, *arguments: str | Path) -> Iterator[None]:
        """Starts Barro, and waits until it first changes the disk."""
        self.start = read_tree(self.disk)
        environment = self.program.environment(self.disk / STATE) | {
            "LD_PRELOAD": str(self.inputs.recorder),
            "POWER_CUT_DISK": f"{self.disk}/",
            "POWER_CUT_RECORD": str(self.record),
            "POWER_CUT_SYNC_US": str(round(self.sync_s * 1e6)),
            "POWER_CUT_AIM": self.aim.part,
            "POWER_CUT_CALLS": str(self.aim.calls),
        }
        with (self.folder / "messages").open("w") as messages:
            self.process = subprocess.Popen(
                [self.program.path, *arguments],
                env=environment | self.variables,
                stdin=subprocess.DEVNULL,
                stdout=messages,
                stderr=messages,
            )
        try:
            self.wait_until("a first write", lambda: self.record.stat().st_size > 0)
            yield
        finally:
            self.process.kill()
            self.process.wait()

    def wait_until(self, what: str, is_there: Callable[[], object]) -> None:
        """Also returns when Barro has ended."""
        deadline_s = time.monotonic() + PATIENCE_S
        while self.process.poll() is None and not is_there():
            require(time.monotonic() < deadline_s, f"waited in vain for {what}")
            time.sleep(POLL_S)

    def wait(self, seconds: float) -> None:
        """Also returns when Barro has ended."""
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(seconds)

    def cut_power(self) -> Cut:
        with self.record.open() as record:
            fcntl.flock(record, fcntl.LOCK_EX)
            self.process.kill()
            end_s = time.monotonic()
            status = self.process.wait()
        if status not in (0, -signal.SIGKILL):
            messages = (self.folder / "messages").read_text().strip()
            raise Failure(f"Barro ended with status {status}: {messages}")

        calls = read_calls(self.record)
        aimed_at = [call for call in calls if self.aim.part in str(call.path)]
        was_aimed = 0 < self.aim.calls <= len(aimed_at)
        if was_aimed:
            end_s = calls[-1].time_s

        disk = Disk(self.start, self.ignores_syncs)
        saves = [disk.file(DOCUMENT).tree()]
        for place, call in enumerate(calls):
            disk.apply(place, call)
            if call.kind is Kind.RENAME and call.new_path == DOCUMENT:
                saves.append(disk.file(DOCUMENT).tree())
            elif call.path.is_relative_to(DOCUMENT.parent):
                # Barro is through with the last save: it has synced the folder, or begun another.
                saves = saves[-1:]
        require(disk.top.tree() == read_tree(self.disk), "the record misses a change")

        write_tree(self.folder / "after", disk.top.tree(self.luck))
        return Cut(
            folder=self.folder / "after",
            start_s=calls[0].time_s,
            end_s=end_s,
            allowed_saves=saves[-1:] if status == 0 else saves,
            had_unsynced_changes=disk.has_unsynced_changes(),
            was_aimed=was_aimed,
            has_finished=status == 0,
        )
