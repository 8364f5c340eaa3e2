"""Saves and loads the state of a training run, and exports the model for Stemline."""

import warnings
from dataclasses import asdict, dataclass
from pathlib import Path

import torch

from stemline_models import descriptors
from stemline_models.train import processing
from stemline_models.train.errors import TrainingError
from stemline_models.train.unet import UNet

FORMAT_VERSION = 1


@dataclass(frozen=True)
class ModelConfig:
    """The settings that must stay the same when a run resumes."""

    stems: list[str]
    rate_hz: int
    channels: int
    width: int


@dataclass
class Progress:
    step: int = 0
    epoch: int = 0
    minutes: float = 0
    best_db: float = float("-inf")


class Checkpoint:
    def __init__(self, config: ModelConfig, device: str = "cpu") -> None:
        self.config = config
        self.progress = Progress()
        self.model = UNet(len(config.stems), config.channels, config.width).to(device)
        self.optimizer = torch.optim.AdamW(self.model.parameters())

    @classmethod
    def load(cls, file: Path, device: str = "cpu") -> "Checkpoint":
        state = torch.load(file, map_location=device, weights_only=True)
        if state["format_version"] > FORMAT_VERSION:
            raise TrainingError(
                f"{file} was written by a newer release of Stemline. Upgrade to read it."
            )
        checkpoint = cls(ModelConfig(**state["shape"]), device)
        checkpoint.progress = Progress(**state["progress"])
        checkpoint.model.load_state_dict(state["net"])
        checkpoint.optimizer.load_state_dict(state["optimiser"])
        return checkpoint

    def save(self, file: Path) -> None:
        """Replaces the file atomically, so that killing the trainer cannot damage it."""
        state = {
            "format_version": FORMAT_VERSION,
            "shape": asdict(self.config),
            "progress": asdict(self.progress),
            "net": self.model.state_dict(),
            "optimiser": self.optimizer.state_dict(),
        }
        partial = file.with_suffix(".partial")
        torch.save(state, partial)
        partial.replace(file)

    def export(self, folder: Path, name: str) -> Path:
        """Writes `<name>.onnx` and its descriptor, and returns the descriptor's path."""
        graph = folder / f"{name}.onnx"
        example = torch.ones(1, self.config.channels, processing.CHUNK_FRAMES, processing.BINS)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # PyTorch warns that this exporter is deprecated.
            torch.onnx.export(
                self.model.eval(),
                (example,),
                graph,
                input_names=["x"],
                output_names=["y"],
                dynamic_axes={"x": {0: "batch", 2: "frames"}, "y": {0: "batch", 3: "frames"}},
                dynamo=False,
            )
        keys = {
            "description": f"A U-Net that was trained for {self.progress.step:,} steps.",
            "licence": "That of its training data",
            "family": "magnitude",
            "sample_rate": self.config.rate_hz,
            "channels": self.config.channels,
            "stems": self.config.stems,
            "rest": self.config.stems[-1],
            "host": processing.SETTINGS,
        }
        return descriptors.write(descriptors.describe(name, graph, keys), folder)
