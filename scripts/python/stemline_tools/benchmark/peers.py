"""Runs the large models' original programs on the stand-ins from `scripts/tool stand-ins`."""

import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from stemline_tools import processes
from stemline_tools.processes import Cost
from stemline_tools.separators import install

OFFLINE = {"HF_HUB_OFFLINE": "1"}


def _programs() -> Path:
    return install("torch") / "bin"


@dataclass(frozen=True)
class Demucs:
    descriptor: Path

    def separate(self, songs: Sequence[Path], output: Path) -> Cost:
        model = [f"--repo={self.descriptor.parent}", f"--name={self.descriptor.stem}"]
        options = ["--shifts=0", "--device=cpu", "--float32", "--clip-mode=none"]
        command = [_programs() / "python", "-m", "demucs", *model, *options, "-o", output, *songs]
        return processes.run([str(word) for word in command], OFFLINE)

    def stem_file(self, output: Path, song: Path, stem: str) -> Path:
        return output / self.descriptor.stem / song.stem / f"{stem}.wav"


@dataclass(frozen=True)
class AudioSeparator:
    descriptor: Path
    overlap: float

    def separate(self, songs: Sequence[Path], output: Path) -> Cost:
        program = [_programs() / "python", "-m", "stemline_tools.nets.audio_separator_command"]
        command = [*program, self.descriptor, self.overlap, output, *songs]
        return processes.run([str(word) for word in command], OFFLINE)

    def stem_file(self, output: Path, song: Path, stem: str) -> Path:
        return output / f"{song.stem}_({stem.title()})_{self.descriptor.stem}.wav"


@dataclass(frozen=True)
class Msst:
    descriptor: Path

    def separate(self, songs: Sequence[Path], output: Path) -> Cost:
        with tempfile.TemporaryDirectory() as inputs:
            for song in songs:
                shutil.copy(song, inputs)
            options = [
                "--model_type=mel_band_roformer",
                f"--config_path={self.descriptor.with_suffix('.yaml')}",
                f"--start_check_point={self.descriptor.with_suffix('.ckpt')}",
                f"--input_folder={inputs}",
                f"--store_dir={output}",
                "--filename_template={file_name}/{instr}",
                "--pcm_type=FLOAT",
                "--extract_instrumental",
                "--force_cpu",
            ]
            return processes.run([_programs() / "msst-inference", *options], OFFLINE)

    def stem_file(self, output: Path, song: Path, stem: str) -> Path:
        return output / song.stem / f"{stem}.wav"
