"""Reads a dataset's shards as batches of stems."""

import io
import json
import random
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import soundfile
import torch
import webdataset
from torch import Tensor
from torch.utils.data import DataLoader

from stemline_models.train.errors import TrainingError

SHUFFLE_BUFFER_EXAMPLES = 64


@dataclass(frozen=True)
class Dataset:
    folder: Path
    stems: list[str]
    rate_hz: int
    channels: int
    extension: str

    @classmethod
    def open(cls, folder: Path) -> "Dataset":
        file = folder / "dataset.json"
        if not file.is_file():
            raise TrainingError(f"{folder} is not a finished dataset: it has no dataset.json.")
        card = json.loads(file.read_text())
        if card["format_version"] > 1 or card["layout"] != "shards" or len(card["stems"]) < 2:
            raise TrainingError(
                f"{folder} must be a dataset with format version 1, the layout `shards`,"
                " and at least two stems."
            )
        audio = card["audio"]
        return cls(folder, card["stems"], audio["sample_rate"], audio["channels"], audio["format"])

    def shards(self, split: str) -> list[Path]:
        return sorted(self.folder.resolve().glob(f"shards/{split}-*.tar"))

    def batches(
        self, split: str, size: int, samples: int, seed: int | None, workers: int
    ) -> DataLoader:
        """Returns one epoch of batches, each as [batch, stem, channel, sample].

        With a seed, the examples are shuffled and cropped at random. Without a seed, they keep
        their order and are cropped at the center.
        """
        shards = [shard.as_uri() for shard in self.shards(split)]
        examples = webdataset.WebDataset(
            shards,
            shardshuffle=False if seed is None else len(shards),
            seed=seed,
            empty_check=False,
        )
        if seed is not None:
            examples = examples.shuffle(SHUFFLE_BUFFER_EXAMPLES, rng=random.Random(seed))
        cropped = examples.map(partial(self._stems, samples=samples, seed=seed))
        return DataLoader(cropped, size, num_workers=workers)

    def _stems(self, example: Mapping[str, bytes], samples: int, seed: int | None) -> Tensor:
        max_start = max(0, json.loads(example["json"])["frames"] - samples)
        start = (
            max_start // 2
            if seed is None
            else random.Random(f"{seed}{example['__key__']!r}").randint(0, max_start)
        )
        stems = torch.zeros(len(self.stems), self.channels, samples)
        for stem, name in zip(stems, self.stems, strict=True):
            if data := example.get(f"{name.lower()}.{self.extension}"):
                crop, _ = soundfile.read(
                    io.BytesIO(data), samples, start, dtype="float32", always_2d=True
                )
                stem[:, : len(crop)] = torch.from_numpy(crop.T)
        return stems
