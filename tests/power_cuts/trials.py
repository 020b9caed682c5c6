"""What Barro is doing when the power is cut, and how that moment is chosen."""

import shutil
import time
from pathlib import Path

from desktop import Window
from geometry import RESOLUTION, Bore
from judge import Verdict, judge_bore, judge_import, judge_replacement
from machine import DOCUMENT, STATE, Aim, Machine

# A save tries the folder (2 calls), then creates, writes, syncs, renames and syncs the folder.
SAVE_CALLS = 7
# A journal makes its folders and its lock, and then its first log as a save does.
JOURNAL_START_CALLS = 16
# A log is created, gets two records in three calls each, and is renamed.
DRAFT_CALLS = 8
STROKE_S = 2.5
STUDIO_STROKE_S = 4
LONG_STROKE_S = 8


def replace_document(machine: Machine, *arguments: str) -> Verdict:
    luck = machine.luck
    is_aimed = luck.random() < 0.8
    if is_aimed:
        # A count beyond the last call lets the save finish, and the cut follows at once.
        machine.aim = Aim(DOCUMENT.parent.name, luck.randint(3, SAVE_CALLS + 3))
    with machine.running("convert", *arguments, machine.document):
        machine.wait(5 if is_aimed else luck.uniform(0, 0.05 + 2 * machine.sync_s))
        return judge_replacement(machine, machine.cut_power())


def save(machine: Machine) -> Verdict:
    return replace_document(machine, str(machine.inputs.model_document))


def import_and_save(machine: Machine) -> Verdict:
    resolution = f"--resolution={RESOLUTION}"
    return replace_document(machine, resolution, str(machine.inputs.model))


def write_script(machine: Machine, bore: Bore) -> Path:
    shutil.copy(machine.inputs.model, machine.folder)
    script = machine.folder / "bore.toml"
    script.write_text(bore.script())
    return script


def bore_unseen(machine: Machine, bore: Bore, cut_after_s: float) -> Verdict:
    # Otherwise this is the user's first run, and Barro makes the folder.
    if machine.luck.random() < 0.75:
        (machine.disk / STATE / "barro").mkdir()
    options = ["--display=none", "--device=sim", "--play"]
    with machine.running(machine.document, *options, write_script(machine, bore)):
        machine.wait(cut_after_s)
        return judge_bore(machine, machine.cut_power(), bore)


def stroke(machine: Machine, is_in_model: bool = False) -> Verdict:
    """The journal is nearly always writing, so only its start needs aiming at."""
    luck = machine.luck
    if luck.random() < 0.25:
        machine.aim = Aim(STATE.name, luck.randint(1, JOURNAL_START_CALLS))
    return bore_unseen(machine, Bore(STROKE_S, is_in_model), luck.uniform(0, STROKE_S))


def import_and_stroke(machine: Machine) -> Verdict:
    return stroke(machine, is_in_model=True)


def compaction(machine: Machine) -> Verdict:
    """The log is written anew after 1000 changes, which take a long stroke and a fast disk."""
    machine.sync_s = 0
    machine.aim = Aim("draft", DRAFT_CALLS + machine.luck.randint(1, DRAFT_CALLS))
    return bore_unseen(machine, Bore(LONG_STROKE_S), LONG_STROKE_S)


def studio_save(machine: Machine, display: str) -> Verdict:
    """Ctrl+S three times, during the stroke and after it."""
    luck, window, bore = machine.luck, Window(machine, display), Bore(STUDIO_STROKE_S)
    machine.aim = Aim(DOCUMENT.parent.name, luck.randint(1, 3 * SAVE_CALLS + 3))
    script, old = write_script(machine, bore), machine.document.read_bytes()
    with machine.running(machine.document, "--device=mouse", "--play", script):
        window.focus()
        for _ in range(3):
            machine.wait(luck.uniform(0, 1.5))
            window.act("key ctrl+s")
        machine.wait_until("a save", lambda: machine.document.read_bytes() != old)
        machine.wait(luck.uniform(0, 0.5))
        return judge_bore(machine, machine.cut_power(), bore)


def studio_import(machine: Machine, display: str) -> Verdict:
    luck, window = machine.luck, Window(machine, display)
    shutil.copy(machine.inputs.model, machine.document.parent)
    with machine.running(machine.document, "--device=mouse"):
        window.focus()
        window.act("key ctrl+i")
        window.click(machine.inputs.model.name)
        window.act("key Return")
        window.click("Rough")
        window.xdotool("key Return")
        shown_s = None
        if luck.random() < 0.5:
            machine.wait(luck.uniform(0, 0.5))
        else:
            machine.wait_until("the model", window.shows_unsaved_work)
            shown_s = time.monotonic()
            machine.wait(luck.uniform(0, 2))
        return judge_import(machine, machine.cut_power(), shown_s)
