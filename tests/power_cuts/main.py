"""Cuts the power under Barro at random moments, and judges what is left. Run it with scripts/power-cuts."""

import argparse
import shutil
import statistics
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from random import Random
from subprocess import TimeoutExpired

import trials
from desktop import private_display
from inputs import Inputs
from judge import Verdict
from machine import Machine
from program import Failure, Program

Trial = Callable[..., Verdict]

# How many of every 100 trials are of each kind.
HEADLESS: dict[Trial, int] = {
    trials.stroke: 29,
    trials.import_and_stroke: 15,
    trials.compaction: 1,
    trials.save: 28,
    trials.import_and_save: 23,
}
STUDIO: dict[Trial, int] = {trials.studio_save: 3, trials.studio_import: 1}
KINDS = [kind for kind, share in (HEADLESS | STUDIO).items() for _ in range(share)]
# Mixed, so that a short run has several kinds too.
Random(0).shuffle(KINDS)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/power-cuts")
    parser.add_argument("--barro", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("trials", type=int, nargs="?", default=1000)
    parser.add_argument(
        "--first",
        type=int,
        default=0,
        help="the first trial's number, which is its seed",
    )
    parser.add_argument(
        "--jobs",
        type=int,
        default=3,
        help="how many trials without a window run at once",
    )
    parser.add_argument(
        "--ignore-syncs",
        action="store_true",
        help="let the disk ignore syncs, to show that trials can fail",
    )
    return parser.parse_args()


def kind_of(number: int) -> Trial:
    return KINDS[number % len(KINDS)]


def print_summary(verdicts: dict[int, Verdict | None]) -> None:
    print("Of the trials that passed: how many were cut at a chosen call, and how many")
    print("with changes not yet synced.")
    print("Kind               Trials  Failed   Aimed  Unsynced  Work lost")
    for kind in HEADLESS | STUDIO:
        own = [each for number, each in verdicts.items() if kind_of(number) is kind]
        passed = [each for each in own if each]
        aimed = sum(each.cut.was_aimed for each in passed)
        unsynced = sum(each.cut.had_unsynced_changes for each in passed)
        row = f"{kind.__name__:17}{len(own):8}{len(own) - len(passed):8}"
        row += f"{aimed:8}{unsynced:10}"
        if lost_s := [each.lost_s for each in passed if each.lost_s is not None]:
            row += (
                f"  median {statistics.median(lost_s):.2f} s, most {max(lost_s):.2f} s"
            )
        print(row)


def main() -> None:
    options = parse_options()
    scratch = Path(tempfile.mkdtemp(prefix="barro-power-cuts-")).resolve()
    program = Program(options.barro.resolve(), scratch / "home")
    inputs = Inputs(program, scratch / "inputs")

    def run(number: int, **arguments: str) -> Verdict | None:
        kind, folder = kind_of(number), scratch / str(number)
        machine = Machine(program, inputs, folder, Random(number), options.ignore_syncs)
        try:
            verdict = kind(machine, **arguments)
        except (Failure, TimeoutExpired) as failure:
            print(f"Trial {number}, {kind.__name__}: {failure}", flush=True)
            return None
        shutil.rmtree(folder)
        return verdict

    numbers = range(options.first, options.first + options.trials)
    headless = [number for number in numbers if kind_of(number) in HEADLESS]
    studio = [number for number in numbers if kind_of(number) in STUDIO]
    with ThreadPoolExecutor(options.jobs) as pool:
        verdicts = dict(zip(headless, pool.map(run, headless)))
    # One at a time, as they share the keyboard, and drawing would slow the others' strokes.
    if studio:
        with private_display() as display:
            verdicts |= zip(studio, map(partial(run, display=display), studio))

    print_summary(verdicts)
    if not all(verdicts.values()):
        sys.exit(f"The failed trials are kept in {scratch}")
    shutil.rmtree(scratch)


if __name__ == "__main__":
    main()
