"""The files that all trials start from."""

import subprocess
from pathlib import Path

import geometry
from program import Program, require


class Inputs:
    def __init__(self, program: Program, folder: Path) -> None:
        def write(name: str, text: str) -> Path:
            (folder / name).write_text(text)
            return folder / name

        def measure(document: Path, expected_mm3: float) -> float:
            volume_mm3 = program.inspect(document).volume_mm3
            require(
                abs(volume_mm3 / expected_mm3 - 1) < geometry.VOLUME_TOLERANCE,
                f"{document.name} has {volume_mm3} mm³, not {expected_mm3}",
            )
            return volume_mm3

        folder.mkdir()
        self.recorder = folder / "recorder.so"
        source = Path(__file__).with_name("recorder.c")
        flags = ["-shared", "-fPIC", "-O2", "-Wall", "-Wextra"]
        subprocess.run(["gcc", *flags, source, "-o", self.recorder], check=True)

        self.model = write("model.obj", geometry.model_obj())
        bar_script = write("bar.toml", geometry.BAR_SCRIPT)
        program.ask("play", bar_script, "--no-picture", "--out", folder / "bar")
        self.bar_document = folder / "bar/model.barro"
        self.model_document = folder / "model.barro"
        resolution = f"--resolution={geometry.RESOLUTION}"
        program.ask("convert", self.model, self.model_document, resolution)
        # As sampled, so that the rounded edges do not count as a part of the bore.
        self.bar_mm3 = measure(self.bar_document, geometry.BAR_MM3)
        self.model_mm3 = measure(self.model_document, geometry.MODEL_MM3)
