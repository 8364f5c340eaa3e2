"""Scenarios in which a catalog and its output change between two runs."""

from collections.abc import Iterator

from stemline_tools.checks import CheckResult, exactly
from stemline_tools.cluster import catalogs
from stemline_tools.cluster.local import BUCKET, Cluster, uri

OUTPUT = "maintained"
STEMS = f"{OUTPUT}/stems/tiny"
TRACKS = (*catalogs.AWKWARD_NAMES, "album", "album/1", "album/2", "damaged", "edited")
# The folder of the track "album" holds the folders of two other tracks, one of which stays.
DELETED = ("album", "album/2", "100% a%20b", "音楽")
USER_FILES = {
    f"{OUTPUT}/notes.txt": b"at the top",
    f"{STEMS}/notes.txt": b"beside the tracks",
    f"{STEMS}/album/2/low.mp3": b"beside pruned stems",
    f"{STEMS}/damaged/low.mp3": b"beside damaged stems",
}


def _move_catalog(cluster: Cluster, clips: dict[str, bytes]) -> None:
    """Moves the catalog without the deleted tracks, and gives one track another's audio."""
    moved = {track: clips[track] for track in TRACKS if track not in DELETED}
    moved["edited"] = clips["album"]
    cluster.upload({f"new-mount/{track}.wav": clip for track, clip in moved.items()})
    for key in cluster.keys("old-mount/"):
        cluster.s3.delete_object(Bucket=BUCKET, Key=key)


def _flip_bit(cluster: Cluster, key: str) -> None:
    data = bytearray(cluster.read(key))
    data[len(data) // 2] ^= 1
    cluster.upload({key: bytes(data)})


def prune_verify(cluster: Cluster) -> Iterator[CheckResult]:
    """A catalog moves and loses tracks, a stem is damaged, and --prune --verify repairs both."""
    clips = {track: catalogs.noise(1, seed) for seed, track in enumerate(TRACKS)}
    cluster.upload({f"old-mount/{track}.wav": clip for track, clip in clips.items()})
    options = ("--output", uri(OUTPUT), catalogs.tiny_model(cluster))
    first = cluster.submit("separate", uri("old-mount"), *options)
    yield exactly("tracks separated", first["counts"]["ok"], len(TRACKS))
    before = cluster.stems(OUTPUT)

    _move_catalog(cluster, clips)
    _flip_bit(cluster, f"{STEMS}/damaged/low.wav")
    cluster.upload(USER_FILES)
    skipped_before = cluster.count_in_logs(" is SKIPPED")
    run = cluster.submit("separate", uri("new-mount"), *options, "--prune", "--verify")

    kept = [track for track in TRACKS if track not in DELETED]
    rows = cluster.query(OUTPUT, run["run_id"], "SELECT track_id, status, warnings FROM tracks")
    yield CheckResult(
        "the moved tracks keep their ids, and only the damaged and the edited one are redone",
        sorted((track, status) for track, status, _ in rows)
        == sorted((track, "ok" if track in {"damaged", "edited"} else "skipped") for track in kept),
    )
    warned = [track for track, _, warnings in rows if any("--verify" in text for text in warnings)]
    yield CheckResult(f"the tracks with a warning of damage are {warned}", warned == ["damaged"])
    for index, count in enumerate(cluster.count_in_logs(" is SKIPPED")):
        verified = count - skipped_before[index]
        yield CheckResult(f"TaskManager {index + 1} verified {verified} tracks", verified > 0)

    expected = {
        f"stems/tiny/{track}/{stem}": before[
            f"stems/tiny/{'album' if track == 'edited' else track}/{stem}"
        ]
        for track in kept
        for stem in ("low.wav", "high.wav")
    }
    yield CheckResult("the stems are those of the new catalog", cluster.stems(OUTPUT) == expected)
    keys = set(cluster.keys(f"{OUTPUT}/"))
    yield CheckResult(
        "only the markers of the remaining tracks are left",
        {key for key in keys if key.endswith(("/_stemline.json", "/_pending.json"))}
        == {f"{STEMS}/{track}/_stemline.json" for track in kept},
    )
    yield exactly(
        "files of the user that are unchanged",
        sum(key in keys and cluster.read(key) == data for key, data in USER_FILES.items()),
        len(USER_FILES),
    )
