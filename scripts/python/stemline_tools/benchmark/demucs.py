"""The peer Demucs in PyTorch, with an HTDemucs of the published size and seeded weights."""

from collections.abc import Sequence
from pathlib import Path

from stemline_tools import processes
from stemline_tools.processes import Cost
from stemline_tools.separators import install

STEMS = ("drums", "bass", "other", "vocals")
OFFLINE = {"HF_HUB_OFFLINE": "1"}
BUILD = """
import pathlib, sys, torch
from stemline_tools.nets.cases.htdemucs import CASES
torch.manual_seed(0)
CASES["htdemucs-full"](pathlib.Path(sys.argv[1]))
"""


class Demucs:
    """Making one writes the checkpoint, and its export for Stemline, into `folder`."""

    def __init__(self, folder: Path) -> None:
        self._python = install("torch") / "bin/python"
        self._folder = folder
        self.descriptor = folder / "htdemucs.json"
        processes.run([self._python, "-c", BUILD, folder], OFFLINE)

    def separate(self, songs: Sequence[Path], output: Path) -> Cost:
        options = [f"--repo={self._folder}", "--name=net", "--shifts=0", "--device=cpu"]
        return processes.run(
            [self._python, "-m", "demucs", *options, "-o", output, *songs], OFFLINE
        )

    def stem_file(self, output: Path, song: Path, stem: str) -> Path:
        return output / "net" / song.stem / f"{stem}.wav"
