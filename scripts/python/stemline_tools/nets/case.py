"""What a comparison with a reference implementation consists of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from stemline_models.descriptors import Descriptor
from stemline_tools.audio import Samples


@dataclass(frozen=True)
class Case:
    """A net with seeded weights, as Stemline and as its authors run it."""

    descriptor: Path
    rate_hz: int
    channels: int
    frames: int  # Several chunks and a ragged end, unless `long_frames` is given.
    reference: Callable[[Samples], Mapping[str, Samples]]  # The authors' whole separation.
    options: Sequence[str] = ()
    environment: Mapping[str, str] = field(default_factory=dict)
    # Changes to the descriptor, by name, each of which the comparison has to notice.
    faults: Mapping[str, Callable[[Descriptor], None]] = field(default_factory=dict)
    # Where chunking must differ from the authors': a length whose difference is only reported.
    long_frames: int | None = None
    long_descriptor: Path | None = None  # For that length, if it is not `descriptor`.
    # White noise added to the song, for a net whose answer in an empty band is set by rounding.
    noise_rms: float = 0


# Builds a case in an empty folder. Each module of `cases` has CASES, a dict of these by name.
Builder = Callable[[Path], Case]
