"""Tag a song in each format with mutagen, separate it into each format, and read the stems' tags.

The check needs the ffmpeg program, which encodes the inputs and reads WAV timecodes and markers.
"""

import argparse
import base64
import json
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import mutagen
from mutagen import flac, id3, mp4

from stemline_tools import processes
from stemline_tools.checks import CheckResult, report_and_exit
from stemline_tools.repository import ROOT
from stemline_tools.separators import Stemline

MODEL = ROOT / "conf" / "warm-up" / "bands.json"
INPUTS = ("mp3", "flac", "opus", "m4a", "wav")
OUTPUTS = INPUTS
RATE_HZ = 44_100
ONE_HOUR = 3600 * RATE_HZ
ITUNES = "----:com.apple.iTunes:"

# Each field's value, and its name in ID3v2, Vorbis comments and MP4.
FIELDS = (
    ("Песня 歌", "TIT2", "title", "©nam"),
    ("128", "TBPM", "bpm", "tmpo"),
    ("F#m", "TKEY", "initialkey", f"{ITUNES}initialkey"),
    ("XX0002600001", "TSRC", "isrc", f"{ITUNES}ISRC"),
    ("Drop at 1:04", "COMM", "comment", "©cmt"),
    ("La la\nlà", "USLT", "lyrics", "©lyr"),
)
STEM_NAMES = ("TXXX:STEM", "stem", f"{ITUNES}STEM")
CHAPTERS = "".join(
    f"[CHAPTER]\nTIMEBASE=1/1000\nSTART={start}\nEND={start + 1000}\ntitle={title}\n"
    for start, title in ((0, "Intro"), (1000, "Verse"), (2000, "Drop"), (3000, "Outro"))
)
OFFSET_S, DURATION_S = 1.5, 1.25
CUT_CHAPTERS = [(0.0, "Verse"), (0.5, "Drop")]


def _ffmpeg(*arguments: str | Path) -> None:
    processes.run(["ffmpeg", "-v", "error", *arguments])


def _write_input(file: Path, chapters: Path, cover: bytes) -> None:
    bext = ["-write_bext", "1", "-metadata", f"time_reference={ONE_HOUR}"]
    tone = ["-f", "lavfi", "-i", f"sine=duration=4:sample_rate={RATE_HZ}"]
    _ffmpeg(*tone, "-i", chapters, *(bext if file.suffix == ".wav" else []), file)
    audio = mutagen.File(file)
    if audio.tags is None:
        audio.add_tags()
    if isinstance(audio.tags, id3.ID3):
        for value, frame, _, _ in FIELDS:
            language = {"lang": "eng"} if frame in ("COMM", "USLT") else {}
            audio.tags.add(id3.Frames[frame](encoding=1, text=value, **language))
        audio.tags.add(id3.APIC(mime="image/png", type=4, desc="back", data=cover[:-1]))
        audio.tags.add(id3.APIC(mime="image/png", type=3, data=cover))
    elif isinstance(audio, mp4.MP4):
        for value, _, _, item in FIELDS:
            text = value.encode() if item.startswith(ITUNES) else value
            audio[item] = [int(value) if item == "tmpo" else text]
        audio["covr"] = [mp4.MP4Cover(cover, mp4.MP4Cover.FORMAT_PNG)]
    else:
        audio.update({name: value for value, _, name, _ in FIELDS})
        picture = flac.Picture()
        picture.type, picture.mime, picture.data = 3, "image/png", cover
        if isinstance(audio, flac.FLAC):
            audio.add_picture(picture)
        else:
            audio["metadata_block_picture"] = base64.b64encode(picture.write()).decode()
    audio.save()


def _read_text(file: Path, frame: str, comment: str, item: str) -> list[str]:
    audio = mutagen.File(file)
    if isinstance(audio.tags, id3.ID3):
        return [str(found) for found in audio.tags.getall(frame)]
    values = audio.get(item if isinstance(audio, mp4.MP4) else comment, [])
    return [value.decode() if isinstance(value, bytes) else str(value) for value in values]


def _read_covers(file: Path) -> list[bytes]:
    audio = mutagen.File(file)
    if isinstance(audio.tags, id3.ID3):
        return [frame.data for frame in audio.tags.getall("APIC")]
    if isinstance(audio, mp4.MP4):
        return [bytes(cover) for cover in audio.get("covr", [])]
    blocks = [base64.b64decode(text) for text in audio.get("metadata_block_picture", [])]
    pictures = audio.pictures if isinstance(audio, flac.FLAC) else map(flac.Picture, blocks)
    return [picture.data for picture in pictures]


def _probe(file: Path) -> dict[str, Any]:
    command = ["ffprobe", "-v", "error", "-of", "json", "-show_format", "-show_chapters", str(file)]
    return dict(json.loads(subprocess.run(command, capture_output=True, check=True).stdout))


def _read_chapters(file: Path) -> list[tuple[float, str]]:
    audio = mutagen.File(file)
    if file.suffix == ".mp3":
        frames = audio.tags.getall("CHAP")
        return [(frame.start_time / 1000, str(frame.sub_frames["TIT2"])) for frame in frames]
    if isinstance(audio, mp4.MP4):
        return [(chapter.start, chapter.title) for chapter in audio.chapters or []]
    return [(float(c["start_time"]), c["tags"]["title"]) for c in _probe(file)["chapters"]]


def _result(name: str, pairs: Mapping[str, tuple[object, object]]) -> CheckResult:
    wrong = [f"{key} is {got!r:.80}" for key, (got, wanted) in pairs.items() if got != wanted]
    return CheckResult(f"{name}: {'; '.join(wrong) or f'{len(pairs)} fields match'}", not wrong)


def _check_stem(source: str, file: Path, cover: bytes) -> CheckResult:
    pairs: dict[str, tuple[object, object]] = {
        name: (_read_text(file, frame, name, item), [value]) for value, frame, name, item in FIELDS
    }
    pairs["stem"] = _read_text(file, *STEM_NAMES), [file.stem]
    pairs["cover"] = _read_covers(file), [cover]
    # The ffmpeg program writes no chapters to these inputs.
    pairs["chapters"] = _read_chapters(file), [] if source in ("flac", "wav") else CUT_CHAPTERS
    if source == "wav" and file.suffix == ".wav":
        found = _probe(file)["format"]["tags"].get("time_reference")
        pairs["time_reference"] = found, str(ONE_HOUR + round(OFFSET_S * RATE_HZ))
    return _result(f"{source} to {file.suffix[1:]}", pairs)


def _write_catalog(folder: Path) -> Path:
    chapters, cover, manifest = folder / "chapters.txt", folder / "cover.png", folder / "songs.csv"
    chapters.write_text(f";FFMETADATA1\n{CHAPTERS}")
    # Noise makes the image larger than an Ogg page.
    _ffmpeg("-f", "lavfi", "-i", "color=size=300x300,noise=alls=99", "-frames:v", "1", cover)
    for source in INPUTS:
        _write_input(folder / f"song.{source}", chapters, cover.read_bytes())
    rows = "".join(f"song.{source},{source},{OFFSET_S},{DURATION_S}\n" for source in INPUTS)
    manifest.write_text(f"uri,id,offset_s,duration_s\n{rows}")
    return manifest


def _check_output(folder: Path, output: str) -> Iterator[CheckResult]:
    for source in INPUTS:
        stems = sorted((folder / output).glob(f"stems/*/{source}/*.{output}"))
        if not stems:
            yield CheckResult(f"{source} to {output}: no stem was written", False)
        for stem in stems[:1]:
            yield _check_stem(source, stem, (folder / "cover.png").read_bytes())


def _check() -> Iterator[CheckResult]:
    with tempfile.TemporaryDirectory(prefix="tags-") as name:
        folder = Path(name)
        manifest = _write_catalog(folder)
        for output in OUTPUTS:
            Stemline(str(MODEL), options=("--format", output)).separate([manifest], folder / output)
            yield from _check_output(folder, output)


def main() -> None:
    argparse.ArgumentParser(prog="scripts/tool tag-check", description=__doc__).parse_args()
    report_and_exit(_check)


if __name__ == "__main__":
    main()
