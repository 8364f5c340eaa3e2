"""Use the archive, the jar for Flink and the library as somebody outside the checkout would.

Run `mvn -DskipTests package` first. The library is installed in the local Maven repository, and the
examples of docs/library.md are built against it as projects of their own.
"""

import argparse
import json
import os
import re
import subprocess
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from stemline_tools import processes
from stemline_tools.audio import read_wav
from stemline_tools.checks import CheckError, CheckResult, exactly, report_and_exit, under
from stemline_tools.repository import ROOT

TARGET = ROOT / "runners" / "target"
EXAMPLE = ROOT / "conf" / "example"
LICENCES = ROOT / "runners" / "src" / "archive" / "licences"
NOTICES = ("THIRD-PARTY.md", *(f"licences/{text.name}" for text in LICENCES.glob("*.txt")))
PROVIDED = ("org/apache/flink/", "org/apache/logging/", "org/slf4j/Logger", "com/esotericsoftware/")
POM = """<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>com.example</groupId><artifactId>user</artifactId><version>1</version>
  <properties><maven.compiler.source>17</maven.compiler.source><maven.compiler.target>17</maven.compiler.target></properties>
  <dependencies>{}</dependencies>
</project>"""


def _path_without_maven(folder: Path) -> str:
    folder.mkdir()
    programs = {
        program.name: program
        for entry in reversed(os.environ["PATH"].split(os.pathsep))
        for program in Path(entry).glob("*")
    }
    for name, program in programs.items():
        if not name.startswith("mvn"):
            (folder / name).symlink_to(program)
    return str(folder)


def _archive(work: Path, song: Path) -> Iterator[CheckResult]:
    archive = max(TARGET.glob("stemline-*.tar.gz"), default=None)
    if archive is None:
        raise CheckError(f"There is no archive in {TARGET}. Run mvn -DskipTests package.")
    yield under("the archive", archive.stat().st_size / 1e6, 400, "MB")
    processes.run(["tar", "xzf", archive, "-C", work])
    home = work / archive.name.removesuffix(".tar.gz")
    wanted = (*NOTICES, "completion/stemline.bash", "conf/example/catalog.csv")
    yield exactly(
        "notices, completion and example in it",
        sum((home / name).is_file() for name in wanted),
        len(wanted),
    )
    launcher = home / "bin" / "stemline"
    version = subprocess.run(
        [launcher, "--version"], capture_output=True, text=True, check=False
    ).stdout
    yield CheckResult(
        "--version names the commit",
        re.search(r"^commit [0-9a-f]{12}", version, re.MULTILINE) is not None,
    )
    processes.run(
        [launcher, "separate", song, "-o", work / "out"],
        {"PATH": _path_without_maven(work / "path")},
    )
    sounding = [stem for stem in work.glob("out/stems/**/*.wav") if read_wav(stem).samples.any()]
    yield exactly("stems from the archive, with no Maven", len(sounding), 2)
    for typed, whole in (("--format fl", "--format flac"), ("conf/ex", "conf/example/")):
        yield CheckResult(f"a tab completes {typed} to {whole}", whole in _completed(home, typed))


def _completed(home: Path, typed: str) -> str:
    """Returns the completions that an interactive Bash shows after the Tab key.

    A shell function runs in place of the command.
    """
    keys = (
        f"stemline() {{ :; }}; source completion/stemline.bash\nstemline separate {typed}\t\nexit\n"
    )
    return subprocess.run(
        ["bash", "--norc", "-i"],
        input=keys,
        cwd=home,
        env={"PATH": os.environ["PATH"], "HISTFILE": ""},
        capture_output=True,
        text=True,
        check=False,
        start_new_session=True,
    ).stderr


def _flink_jar() -> Iterator[CheckResult]:
    with zipfile.ZipFile(TARGET / "stemline.jar") as jar:
        names = jar.namelist()
    yield exactly(
        "notices in the jar", sum(f"META-INF/{name}" in names for name in NOTICES), len(NOTICES)
    )
    classes = [name for name in names if name.endswith(".class")]
    yield exactly(
        f"of {len(classes):,} classes in the jar, Flink provides",
        sum(name.startswith(PROVIDED) for name in classes),
        0,
    )


def _project(folder: Path, dependencies: list[str], source: str, *arguments: Path) -> str:
    """Builds and runs one class, and returns its class path."""
    name = re.findall(r"public class (\w+)", source)[0]
    sources = folder / "src" / "main" / "java"
    sources.mkdir(parents=True)
    (sources / f"{name}.java").write_text(source)
    (folder / "pom.xml").write_text(POM.format("".join(dependencies)))
    listing = folder / "class-path.txt"
    processes.run(
        [
            "mvn",
            "-B",
            "-f",
            folder,
            "compile",
            "dependency:build-classpath",
            f"-Dmdep.outputFile={listing}",
        ]
    )
    class_path = f"{folder}/target/classes:{listing.read_text()}"
    processes.run(["java", "-cp", class_path, name, *arguments])
    return class_path


def _library(work: Path, song: Path) -> Iterator[CheckResult]:
    processes.run(["mvn", "-B", "-f", ROOT, "-DskipTests", "-pl", "transforms", "-am", "install"])
    page = (ROOT / "docs" / "library.md").read_text()
    dependencies, sources = (
        re.findall(f"```{kind}\n(.*?)```", page, re.DOTALL) for kind in ("xml", "java")
    )

    class_path = _project(work / "plain", dependencies[:1], sources[0], song, work / "song")
    yield exactly("stems from the Separator", len(list(work.glob("song/*.flac"))), 2)
    yield exactly(
        "jars of Beam or Flink that it had",
        len(re.findall("/org/apache/(?:beam|flink)/", class_path)),
        0,
    )

    manifest = work / "catalog.txt"
    manifest.write_text(f"{song}\ngone.mp3\n")
    class_path = _project(work / "beam", dependencies, sources[1], manifest, work / "catalog")
    stems, failures = (
        [json.loads(line) for line in (work / "catalog" / name).read_text().splitlines()]
        for name in ("stems.jsonl", "failures.jsonl")
    )
    yield exactly(
        "stems from the direct runner", sum(Path(stem["uri"]).is_file() for stem in stems), 2
    )
    codes = [failure["code"] for failure in failures]
    yield CheckResult(f"its failures: {codes}", codes == ["INPUT_NOT_FOUND"])
    yield exactly("jars of Flink that it had", class_path.count("/org/apache/flink/"), 0)


def _check(song: Path) -> Iterator[CheckResult]:
    with tempfile.TemporaryDirectory(prefix="stemline release ") as name:
        yield from _archive(Path(name), song)
        yield from _flink_jar()
        yield from _library(Path(name), song)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/tool release", description=__doc__)
    parser.add_argument(
        "song",
        type=Path,
        nargs="?",
        default=min(EXAMPLE.glob("mixtures/*")),
        help="default: one of the example's",
    )
    song = parser.parse_args().song.resolve()
    report_and_exit(lambda: _check(song))


if __name__ == "__main__":
    main()
