"""Translates the YAML configurations of MSST (Music Source Separation Training) for descriptors."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

Config = dict[str, Any]

FADE_DIVISOR = 10  # MSST fades a tenth of a chunk at each end.


class _Loader(yaml.SafeLoader):
    """A safe YAML loader that also accepts the Python tuple tag, which MSST's files use."""


_Loader.add_constructor(
    "tag:yaml.org,2002:python/tuple", lambda loader, node: tuple(loader.construct_sequence(node))
)


def read(file: Path) -> Config:
    try:
        config = yaml.load(file.read_text(), _Loader)
    except yaml.YAMLError as error:
        raise ValueError(
            f"{file} is not valid YAML, or uses an unsupported tag: {error}"
        ) from error
    if not isinstance(config, dict):
        raise ValueError(f"{file} is not a model configuration. Pass the checkpoint's YAML file.")
    return config


def setting(config: Config, *paths: str) -> Any:  # noqa: ANN401
    """Returns the value at the first of `paths` that exists, such as audio.chunk_size."""
    for path in paths:
        value: Any = config
        for key in path.split("."):
            value = value.get(key) if isinstance(value, dict) else None
        if value is not None:
            return value
    raise ValueError(f"The configuration needs {' or '.join(paths)}.")


def chunk_samples(
    segment_s: float | None, default: int, rate_hz: int, fft_size: int, hop: int
) -> int:
    """Returns --segment in samples, rounded to a multiple of the hop, or else `default`."""
    if segment_s is None:
        return default
    if not fft_size / rate_hz <= segment_s <= 60:
        raise ValueError(f"--segment must be from {fft_size / rate_hz:.2f} to 60 seconds.")
    return hop * round(segment_s * rate_hz / hop)


def chunking(samples: int, num_overlap: int) -> dict[str, Any]:
    """Returns the descriptor's `host` keys that split and join a track as MSST does."""
    if num_overlap < 1:
        raise ValueError("inference.num_overlap must be 1 or more.")
    return {
        "chunk_samples": samples,
        "overlap": 1 - 1 / num_overlap,
        "fade": samples // FADE_DIVISOR,
        "padding": "reflect_twice",
    }


def stem_keys(instruments: Sequence[str], estimated: Sequence[str]) -> dict[str, Any]:
    """Returns the descriptor's keys that name the stems, including the residual stem.

    `instruments` are all sources of the training data. The model outputs those in `estimated`.
    """
    outputs = [_stem_name(name) for name in estimated]
    remaining = [name for name in map(_stem_name, instruments) if name not in outputs]
    if len(outputs) > 1:
        rest = "other" if "other" in outputs else outputs[-1]
    else:
        rest = remaining[0] if len(remaining) == 1 else "rest" if outputs == ["other"] else "other"
    return {
        "stems": outputs if rest in outputs else [*outputs, rest],
        "rest": rest,
        "net_stems": outputs,
    }


def _stem_name(instrument: str) -> str:
    return re.sub(r"[^a-z0-9_-]+", "_", str(instrument).lower()).strip("_-")
