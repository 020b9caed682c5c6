"""What must hold after a power cut."""

from dataclasses import dataclass

import geometry
from machine import DOCUMENT, STATE, Cut, Machine
from program import Solid, require

LOSS_LIMIT_S = 1.0
# How far the sampled bore may be from a true cylinder, as time along the stroke.
BORE_TOLERANCE_S = 0.1


@dataclass(frozen=True)
class Verdict:
    cut: Cut
    # None if there was no unsaved work.
    lost_s: float | None = None


def last_save(machine: Machine, cut: Cut) -> Solid:
    document = cut.folder / DOCUMENT
    require(document.exists(), "the document is gone")
    solid = machine.program.inspect(document)
    require(
        document.read_bytes() in cut.allowed_saves,
        "the document is neither the last complete save nor a later one",
    )
    return solid


def latest_work(machine: Machine, cut: Cut) -> Solid:
    """What the journal offers, or else the last save, which must open in either case."""
    saved, output = last_save(machine, cut), machine.folder / "recovered.barro"
    original = machine.program.recover(cut.folder / STATE, output)
    if original is None:
        return saved
    require(original == machine.document, f"the journal is for {original}")
    return machine.program.inspect(output)


def require_volume(solid: Solid, expected_mm3: float) -> None:
    require(
        abs(solid.volume_mm3 / expected_mm3 - 1) < geometry.VOLUME_TOLERANCE,
        f"the work has {solid.volume_mm3:.0f} mm³, not {expected_mm3}",
    )


def verdict_on_loss(cut: Cut, lost_s: float) -> Verdict:
    require(lost_s < LOSS_LIMIT_S, f"{lost_s:.2f} s of work is lost")
    return Verdict(cut, lost_s)


def judge_replacement(machine: Machine, cut: Cut) -> Verdict:
    """The model was being saved over the bar."""
    solid = last_save(machine, cut)
    is_old = (
        cut.folder / DOCUMENT
    ).read_bytes() == machine.inputs.bar_document.read_bytes()
    require(not (is_old and cut.has_finished), "a finished save is lost")
    require_volume(solid, geometry.BAR_MM3 if is_old else geometry.MODEL_MM3)
    return Verdict(cut)


def judge_bore(machine: Machine, cut: Cut, bore: geometry.Bore) -> Verdict:
    """The stroke is timed from the making of the journal, which comes before it.

    So the loss is an upper bound: it includes any import, and each tick that a busy machine misses.
    """
    work, inputs = latest_work(machine, cut), machine.inputs
    has_model = bore.is_in_model and work.parts == 2
    require(work.parts == 1 or has_model, f"the work has {work.parts} parts")
    whole_mm3 = inputs.bar_mm3 + (inputs.model_mm3 if has_model else 0)
    removed_mm3 = whole_mm3 - work.volume_mm3
    require(removed_mm3 > -geometry.VOLUME_TOLERANCE * whole_mm3, "the work has grown")
    done_s = min(cut.end_s - cut.start_s, bore.duration_s)
    lost_s = done_s - bore.time_to_remove_s(removed_mm3)
    require(lost_s > -BORE_TOLERANCE_S, "more clay is gone than the stroke had cut")
    return verdict_on_loss(cut, max(0, lost_s))


def judge_import(machine: Machine, cut: Cut, shown_s: float | None) -> Verdict:
    """`shown_s` is when the studio showed the model as a part of the work, if it did."""
    work = latest_work(machine, cut)
    has_model = work.parts == 2
    require_volume(work, geometry.BAR_MM3 + (geometry.MODEL_MM3 if has_model else 0))
    return verdict_on_loss(
        cut, 0 if has_model or shown_s is None else cut.end_s - shown_s
    )
