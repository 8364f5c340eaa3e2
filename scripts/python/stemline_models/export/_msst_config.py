"""Translates the YAML configurations of MSST (Music Source Separation Training) for descriptors."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

Config = dict[str, Any]

FADE_DIVISOR = 10  # MSST fades a tenth of a chunk at each end.


class _Loader(yaml.SafeLoader):
    """Safe but for tuples, which MSST's configurations mark with a tag of Python's."""


_Loader.add_constructor(
    "tag:yaml.org,2002:python/tuple", lambda loader, node: tuple(loader.construct_sequence(node))
)


def read(file: Path) -> Config:
    try:
        config = yaml.load(file.read_text(), _Loader)
    except yaml.YAMLError as error:
        raise ValueError(f"{file} is no plain YAML: {error}") from error
    if not isinstance(config, dict):
        raise ValueError(f"{file} is no configuration. Give the YAML file of the checkpoint.")
    return config


def setting(config: Config, *paths: str) -> Any:  # noqa: ANN401
    """Returns the first of `paths`, such as audio.chunk_size, that the configuration has."""
    for path in paths:
        value: Any = config
        for key in path.split("."):
            value = value.get(key) if isinstance(value, dict) else None
        if value is not None:
            return value
    raise ValueError(f"The configuration needs {' or '.join(paths)}.")


def chunk_samples(segment_s: float | None, own: int, rate_hz: int, fft_size: int, hop: int) -> int:
    if segment_s is None:
        return own
    if not fft_size / rate_hz <= segment_s <= 60:
        raise ValueError(f"--segment must be from {fft_size / rate_hz:.2f} to 60 seconds.")
    return hop * round(segment_s * rate_hz / hop)


def chunking(samples: int, num_overlap: int) -> dict[str, Any]:
    """The `host` keys that cut and join a track as MSST does."""
    if num_overlap < 1:
        raise ValueError("inference.num_overlap must be 1 or more.")
    return {
        "chunk_samples": samples,
        "overlap": 1 - 1 / num_overlap,
        "fade": samples // FADE_DIVISOR,
        "padding": "reflect_twice",
    }


def stem_keys(instruments: Sequence[str], estimated: Sequence[str]) -> dict[str, Any]:
    """The descriptor's keys for a net that gives the `estimated` among `instruments`."""
    made = [_stem_name(name) for name in estimated]
    left = [name for name in map(_stem_name, instruments) if name not in made]
    if len(made) > 1:
        rest = "other" if "other" in made else made[-1]
    else:
        rest = left[0] if len(left) == 1 else "rest" if made == ["other"] else "other"
    return {"stems": made if rest in made else [*made, rest], "rest": rest, "net_stems": made}


def _stem_name(instrument: str) -> str:
    return re.sub(r"[^a-z0-9_-]+", "_", str(instrument).lower()).strip("_-")
