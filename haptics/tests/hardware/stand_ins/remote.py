"""Stand-ins for Haply's Inverse Service and for a Polhem's serial board.

    remote.py haply VERSION    listens on loopback, and writes its port to the file `port`
    remote.py polhem           makes a pseudo-terminal, with the link `port`

The stylus and the hand are those of hand.so in the current folder. One exchange is one
millisecond of them. The service follows Haply's documentation and its Rust client, and the board
follows Haptikfabriken's uhaptikfabriken.h.
"""

import asyncio
import contextlib
import ctypes
import json
import os
import random
import re
import sys
import time
import tty
from typing import Any

from websockets.asyncio.server import ServerConnection, serve
from websockets.exceptions import ConnectionClosed

GARBAGE, SILENCE, DISCONNECT = 1, 2, 3
Json = dict[str, Any]

hand = ctypes.CDLL("./hand.so")
hand.hand_position.restype = ctypes.c_double
hand.hand_set_force.argtypes = [ctypes.c_double] * 3
noise = random.Random(1)


def require(is_met: bool, rule: str) -> None:
    if not is_met:
        hand.hand_misuse(rule.encode())


class Session:
    """One client of the service. The force outlasts it."""

    def __init__(self, is_new: bool) -> None:
        self.is_new = is_new
        self.basis, self.preset, self.profile = "XYZ", "defaults", ""
        self.is_probed = False

    def axes(self) -> list[tuple[str, int, int]]:
        """For each of the client's axes, Haply's own that it is, and the sign."""
        parts = re.findall("([+-]?)([XYZ])", self.basis)
        return [
            (name, "XYZ".index(own), -1 if sign == "-" else 1)
            for name, (sign, own) in zip("xyz", parts)
        ]

    def obey(self, message: Json) -> bool:
        """Returns whether the configuration is asked for."""
        require(
            set(message) <= {"session", "inverse3", "wireless_verse_grip"},
            "known devices",
        )
        session, [arm] = message.get("session", {}), message["inverse3"]
        require(arm["device_id"] == "049D", "the arm's id")
        require(
            set(arm["commands"]) == {"set_cursor_force"}, "no position is commanded"
        )
        if "configure" in session:
            require(self.is_new, "an old service is not configured")
            self.profile = session["configure"]["profile"]["name"]
            self.preset = arm["configure"]["preset"]["preset"]
            # As Haply Hub does with a basis that it has stored for this profile.
            self.basis = "Y-Z-X"
        for grip in message.get("wireless_verse_grip", []):
            self.is_probed = grip == {
                "device_id": "1102",
                "commands": {"probe_orientation": {}},
            }
        [(key, vector)] = arm["commands"]["set_cursor_force"].items()
        require(
            key == ("vector" if self.is_new else "values"),
            "the version's name for a force",
        )
        own = [0.0] * 3
        for name, axis, sign in self.axes():
            own[axis] = sign * vector[name]
        right, forward, up = own
        require(self.is_calibrated() or not any(own), "no force before calibration")
        if self.profile or not self.is_new:
            hand.hand_set_force(right, up, -forward)
        return "force_render_full_state" in session

    def is_calibrated(self) -> bool:
        return bool(hand.hand_steps() > 100)

    def report(self, with_config: bool) -> str:
        right, up, toward = (hand.hand_position(axis) / 1000 for axis in range(3))
        origin = (0, 0, 0) if self.preset.endswith("_centered") else (0, -0.12, 0.15)
        own = [value + offset for value, offset in zip((right, -toward, up), origin)]
        state: Json = {
            "cursor_position": {
                name: sign * own[axis] for name, axis, sign in self.axes()
            }
        }
        state["control_mode" if self.is_new else "mode"] = "idle"
        status = {
            "calibrated": self.is_calibrated(),
            "power_supply": True,
            "ready": True,
        }
        arm: Json = {"device_id": "049D", "state": state, "status": status}
        buttons = {
            "a": self.is_probed and hand.hand_buttons() == 1,
            "b": False,
            "c": False,
        }
        grip: Json = {
            "device_id": "1102",
            "state": {
                "buttons": buttons,
                "orientation": {"w": 1, "x": 0, "y": 0, "z": 0},
            },
            "status": {"connected": True, "awake": True, "ready": True},
        }
        if with_config:
            grip["config"] = {
                "type": "wireless_verse_grip",
                "basis": {"permutation": self.basis},
            }
            arm["config"] = {"type": "inverse3", "basis": {"permutation": self.basis}}
            arm["config"] |= {"preset": self.preset} if self.is_new else {}
        devices = {"inverse3": [arm], "verse_grip": [], "wireless_verse_grip": [grip]}
        return json.dumps({"session_id": 1} | devices)


def publish_port(port: int) -> None:
    with open("port.new", "w") as file:
        file.write(str(port))
    os.rename("port.new", "port")


async def run_service(is_new: bool) -> None:
    async def talk(client: ServerConnection) -> None:
        session = Session(is_new)
        with contextlib.suppress(ConnectionClosed):
            await client.send(session.report(with_config=True))
            async for message in client:
                was_cut_off = hand.hand_fault() == DISCONNECT
                wants_config = session.obey(json.loads(message))
                hand.hand_step()
                report, fault = session.report(wants_config), hand.hand_fault()
                if fault == DISCONNECT and not was_cut_off:
                    client.transport.abort()
                    return
                if fault == GARBAGE:
                    cut = report[: noise.randrange(len(report))]
                    await client.send(
                        noise.choice([cut, noise.randbytes(40), "{}", "[" * 999])
                    )
                elif fault != SILENCE:
                    await client.send(report)

    async with serve(talk, "127.0.0.1", 0, compression=None) as server:
        publish_port(next(iter(server.sockets)).getsockname()[1])
        await server.serve_forever()


def run_board_until_unplugged() -> None:
    board, host = os.openpty()
    tty.setraw(host)
    os.symlink(os.ttyname(host), "port")
    with open(board, "rb") as messages:
        while hand.hand_fault() != DISCONNECT:
            message = messages.read(64)
            toward, right, up, *rest = map(int, message.split())
            require(
                message.endswith(b" \n") and rest == [2, 0, 0, 0],
                "a padded force command",
            )
            hand.hand_set_force(right / 1000, up / 1000, toward / 1000)
            hand.hand_step()
            right_mm, up_mm, toward_mm = map(hand.hand_position, range(3))
            numbers = f"{toward_mm: 8.3f} {right_mm: 8.3f} {up_mm: 8.3f}{f' {0: 7.4f}' * 4} 0\n"
            fault = hand.hand_fault()
            if fault == GARBAGE:
                os.write(board, noise.randbytes(noise.randrange(1, 99)))
            elif fault != SILENCE:
                os.write(board, numbers.ljust(63).encode() + b"\n")
    os.remove("port")
    os.close(host)
    # Without its cable the board has no power.
    hand.hand_set_force(0, 0, 0)
    while hand.hand_fault():
        time.sleep(0.01)


def main() -> None:
    # A real device does not wait for a processor.
    with contextlib.suppress(PermissionError):
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(30))
    if sys.argv[1] == "haply":
        asyncio.run(run_service(is_new=sys.argv[2] == "3.5"))
    while True:
        run_board_until_unplugged()


main()
