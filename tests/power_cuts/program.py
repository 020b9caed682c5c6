"""Barro's own commands, as a sculptor would use them after a power cut."""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# Only a hang takes this long, also on a busy machine.
PATIENCE_S = 120


class Failure(Exception):
    """The trial has failed, for the reason given."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Failure(reason)


@dataclass(frozen=True)
class Solid:
    volume_mm3: float
    parts: int


@dataclass(frozen=True)
class Program:
    path: Path
    # Takes the place of the user's home.
    home: Path

    def environment(self, state: Path) -> dict[str, str]:
        return {"HOME": str(self.home), "XDG_STATE_HOME": str(state)}

    def ask(self, *arguments: str | Path, state: Path | None = None) -> Any:
        result = subprocess.run(
            [self.path, *arguments, "--json"],
            env=self.environment(state or self.home),
            capture_output=True,
            text=True,
            timeout=PATIENCE_S,
            check=False,
        )
        require(result.returncode == 0, f"{arguments[0]}: {result.stderr.strip()}")
        return json.loads(result.stdout)

    def inspect(self, document: Path) -> Solid:
        report = self.ask("inspect", document)
        # A change that is missing from the middle of a bore would seal its far end.
        require(report["cavities"] == 0, f"{document.name} has a cavity")
        return Solid(report["volume_mm3"], report["parts"])

    def recover(self, state: Path, output: Path) -> Path | None:
        """Returns the document that the recovered work belongs in, or None if no work is on offer."""
        if not self.ask("recover", state=state)["journals"]:
            return None
        original = self.ask("recover", output, state=state)["recovered"]["original"]
        require(original, "the journal has lost the name of its document")
        return Path(original)
