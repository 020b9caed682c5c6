"""A private X server, and the studio's window on it."""

import json
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from machine import STATE, Machine
from program import PATIENCE_S, Failure, require

DISPLAYS = [f":{number}" for number in range(80, 85)]
# Small, as the processor draws it.
WINDOW_PX = "640x480"
# An input is read in one frame, has its effect in the next, and is laid out in a third.
FRAMES_TO_ANSWER = 3


@contextmanager
def private_display() -> Iterator[str]:
    for display in DISPLAYS:
        options = f"-displayfd 1 -screen 0 {WINDOW_PX}x24 -nolisten tcp -noreset"
        with subprocess.Popen(
            ["Xvfb", display, *options.split()],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        ) as server:
            try:
                # It prints its number once it is ready, and ends if that is taken.
                if server.stdout and server.stdout.readline():
                    yield display
                    return
            finally:
                server.terminate()
    raise Failure(f"Xvfb starts on none of {', '.join(DISPLAYS)}")


class Window:
    """Made before the studio starts. Its waits end when the studio does."""

    def __init__(self, machine: Machine, display: str) -> None:
        self.machine, self.display = machine, display
        self.frame_log = machine.folder / "frame.json"
        config = machine.folder / "config"
        for path, text in [
            (machine.disk / STATE / "barro/window", WINDOW_PX),
            (config / "barro/settings.toml", "seen_help = true"),
        ]:
            path.parent.mkdir(parents=True)
            path.write_text(text)
        machine.variables |= {
            "DISPLAY": display,
            "XDG_CONFIG_HOME": str(config),
            "BARRO_TEST_FRAME_LOG": str(self.frame_log),
        }

    def xdotool(self, command: str) -> bool:
        result = subprocess.run(
            ["env", f"DISPLAY={self.display}", "xdotool", *command.split()],
            capture_output=True,
            timeout=PATIENCE_S,
            check=False,
        )
        return result.returncode == 0

    def frame(self) -> Any:
        require(self.frame_log.exists(), "the studio has drawn no frame")
        return json.loads(self.frame_log.read_text())

    def focus(self) -> None:
        self.machine.wait_until("a frame", self.frame_log.exists)
        focus = "search --name .-.Barro windowfocus"
        self.machine.wait_until("the window", lambda: self.xdotool(focus))

    def act(self, command: str) -> None:
        """Waits until the studio has answered."""
        self.xdotool(command)
        last = self.frame()["number"] + FRAMES_TO_ANSWER
        self.machine.wait_until("frames", lambda: self.frame()["number"] > last)

    def click(self, name: str) -> None:
        def find() -> list[list[float]]:
            controls = self.frame()["controls"]
            # An icon may stand before the name.
            return [
                each["middle_px"] for each in controls if each["name"].endswith(name)
            ]

        self.machine.wait_until(name, find)
        # A dialog moves as it is first laid out.
        self.act("sleep 0")
        for x, y in find()[:1]:
            self.act(f"mousemove {x:.0f} {y:.0f} click 1")

    def shows_unsaved_work(self) -> bool:
        return "*" in self.frame()["title"]
