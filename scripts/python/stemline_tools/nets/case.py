"""Defines one comparison between Stemline and a model's reference implementation."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from stemline_models.descriptors import Descriptor
from stemline_tools.audio import Samples


@dataclass(frozen=True)
class Case:
    """A model with seeded random weights, as a descriptor and as its reference implementation."""

    descriptor: Path
    rate_hz: int
    channels: int
    frames: int  # Several chunks and a ragged end, unless `long_frames` is given.
    reference: Callable[[Samples], Mapping[str, Samples]]  # The reference implementation.
    options: Sequence[str] = ()
    environment: Mapping[str, str] = field(default_factory=dict)
    # Deliberate errors in the descriptor, by name. The comparison must detect each one.
    mutations: Mapping[str, Callable[[Descriptor], None]] = field(default_factory=dict)
    # Where chunking must differ from the authors': a length whose difference is only reported.
    long_frames: int | None = None
    long_descriptor: Path | None = None  # For that length, if it is not `descriptor`.
    # White noise added to the song, for a model whose output in an empty band depends on rounding.
    noise_rms: float = 0


# Builds a case in an empty folder. Each module of `cases` has CASES, a dict of these by name.
Builder = Callable[[Path], Case]
