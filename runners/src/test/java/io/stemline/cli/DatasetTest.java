package io.stemline.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Sha256;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.Recipes;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.sql.SQLException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DatasetTest {
  private static final String BASE =
      "audio: {sample_rate: 8000}, segments: {length_s: 0.5}, stems: {vocals: [vocals]}, rest: accompaniment, ";

  private Workspace space;
  private Multitrack tracks;

  @BeforeEach
  void start(@TempDir Path folder) throws IOException {
    space = Workspace.at(folder);
    tracks = new Multitrack(space);
  }

  /** A track of three segments. */
  private void add(String name, int seed) throws IOException {
    for (String stem : List.of("vocals", "drums", "bass")) {
      tracks.write(
          "in/" + name + "/" + stem + ".wav",
          Signals.noise(2, 13_000, 0.4, seed + stem.hashCode()));
    }
  }

  private Cli dataset(Object input, Path output, String keys, Object... words) throws IOException {
    return Cli.run(
        "dataset",
        input,
        "-o",
        output,
        "--recipe",
        Recipes.write(space.root(), keys),
        List.of(words));
  }

  private static List<String> index(Path output, String sql) throws SQLException {
    return Cli.query(output, sql.replace("FROM index", "FROM '" + output + "/index/*.parquet'"));
  }

  private static Map<String, String> shards(Path output) throws IOException {
    Map<String, String> hashes = new TreeMap<>();
    try (Stream<Path> files = Files.list(output.resolve("shards"))) {
      for (Path file : files.toList()) {
        hashes.put(file.getFileName().toString(), Sha256.of(file));
      }
    }
    return hashes;
  }

  private static Map<String, byte[]> members(Path shard) throws IOException {
    Map<String, byte[]> members = new LinkedHashMap<>();
    try (TarArchiveInputStream tar = new TarArchiveInputStream(Files.newInputStream(shard))) {
      for (TarArchiveEntry entry; (entry = tar.getNextEntry()) != null; ) {
        members.put(entry.getName(), tar.readAllBytes());
      }
    }
    return members;
  }

  private float[][] samples(byte[] file) throws IOException {
    return AudioFiles.read(Files.write(space.root().resolve("member"), file)).samples();
  }

  @Test
  void augmentedShardsAreTheSameAtAnyParallelismAndOnlyTrainingIsChanged() throws Exception {
    for (int i = 0; i < 5; i++) {
      add((i == 0 ? "test" : "train") + "/Mr. " + i + " ü", i);
    }
    String keys =
        BASE
            + """
            splits: {by_folder: true}, output: {shard_examples: 10},
            features: {kind: mel, mels: 8, fft_size: 256, hop: 128, augment: {drop_time: {fill: cutcat}}},
            augment: {copies: 2, remix: 1, gain: {range: [0, 9]}, pitch: {probability: 0.5, range: [-2, 2]}}""";
    Path other = space.root().resolve("other");

    assertThat(dataset(space.in(), space.out(), keys, "--parallelism=1").expect(0).out())
        .contains("test 3, train 24", "length 5");
    dataset(space.in(), other, keys, "--parallelism=4").expect(0);

    assertThat(shards(other))
        .isEqualTo(shards(space.out()))
        .containsOnlyKeys(
            "test-000000.tar", "train-000000.tar", "train-000001.tar", "train-000002.tar");
    assertThat(
            index(
                space.out(),
                "SELECT DISTINCT split, augmentations = '[]', augmentations LIKE '%remix%gain%cutcat%drop%', augmentations LIKE '%test/%' FROM index ORDER BY ALL"))
        .containsExactly("test|true|false|false", "train|false|true|false");
    assertThat(
            index(
                space.out(),
                "SELECT min(tracks) > 2 FROM (SELECT count(DISTINCT track_id) AS tracks FROM index WHERE split = 'train' GROUP BY shard)"))
        .containsExactly("true");
    Map<String, byte[]> members = members(other.resolve("shards/train-000001.tar"));
    List<String> examples =
        index(other, "SELECT key FROM index WHERE shard = 'shards/train-000001.tar'");
    assertThat(members).hasSize(5 * examples.size());
    for (String key : examples) {
      assertThat(key).doesNotContain(".");
      assertThat(
              Signals.sum(
                  samples(members.get(key + ".vocals.flac")),
                  samples(members.get(key + ".accompaniment.flac"))))
          .isDeepEqualTo(samples(members.get(key + ".mixture.flac")));
      assertThat(members.get(key + ".mixture.npy")).hasSize(128 + 4 * 2 * 32 * 8);
      assertThat(Json.MAPPER.readTree(members.get(key + ".json")).get("key").asText())
          .isEqualTo(key);
    }
    assertThat(Files.readString(other.resolve("card.md")))
        .contains("| train | 4 | 24 |", "remix: 1");
  }

  @Test
  void aRerunRedoesOnlyWhatIsMissingAndRemovesWhatNoLongerBelongs() throws Exception {
    add("train/a", 1);
    add("train/copy of b", 2);
    add("test/b", 2);
    Files.writeString(
        Files.createDirectories(space.in().resolve("train/broken")).resolve("vocals.wav"), "text");
    String keys = BASE + "splits: {by_folder: true}, output: {shard_examples: 2}";

    dataset(space.in(), space.out(), keys).expect(3);

    assertThat(space.rows())
        .containsExactly("test/b|ok", "train/a|ok", "train/broken|NOT_AUDIO", "train/copy of b|ok");
    assertThat(space.query("SELECT warnings FROM tracks WHERE track_id = 'train/copy of b'").get(0))
        .contains("left out of train", "test/b");
    Map<String, String> before = shards(space.out());
    Path kept = space.out().resolve("shards/train-000000.tar");
    FileTime written = Files.getLastModifiedTime(kept);
    Files.delete(space.out().resolve("shards/train-000001.tar"));
    assertThat(dataset(space.in(), space.out(), keys, "--max-failures=1").expect(0).out())
        .contains("0 cut, 3 already done");
    assertThat(shards(space.out())).isEqualTo(before).hasSize(4);
    assertThat(Files.getLastModifiedTime(kept)).isEqualTo(written);
    assertThat(dataset(space.in(), space.out(), keys, "--limit=1").expect(2).err())
        .contains("whole dataset");

    // With a broken track over the limit, not even another recipe touches it.
    String folders = BASE + "splits: {test: 0, validation: 1}, output: {layout: folders}";
    String summary = Files.readString(space.out().resolve("dataset.json"));
    assertThat(dataset(space.in(), space.out(), folders).expect(3).out())
        .contains("The dataset is unchanged");
    assertThat(shards(space.out())).isEqualTo(before);
    assertThat(space.out().resolve("validation")).doesNotExist();
    assertThat(space.out().resolve("dataset.json")).hasContent(summary);

    Files.delete(space.out().resolve("dataset.json"));
    assertThat(dataset(space.in(), space.out(), keys, "--limit=1").expect(2).err())
        .contains("unfinished dataset");
    Files.writeString(space.out().resolve("dataset.json"), summary);

    dataset(space.in(), space.out(), folders, "--max-failures=25%").expect(0);

    assertThat(shards(space.out())).isEmpty();
    assertThat(index(space.out(), "SELECT split, count(*) FROM index GROUP BY ALL"))
        .containsExactly("validation|9");
    assertThat(
            space
                .out()
                .resolve(index(space.out(), "SELECT shard FROM index").get(0))
                .toFile()
                .list())
        .containsExactlyInAnyOrder(
            "mixture.flac", "vocals.flac", "accompaniment.flac", "example.json");
  }

  @Test
  void studioNamesGiveTheControlsTargetsAndASilentTargetKeepsTheDataset() throws Exception {
    float[][] lead = exactTone(440);
    float[][] backing = exactTone(660);
    float[][] bass = exactTone(80);
    float[][] other = exactTone(1500);
    float[][] vocals = Signals.sum(lead, backing);
    float[][] mix = Signals.sum(vocals, Signals.sum(bass, other));
    Map<String, Map<String, float[][]>> songs =
        Map.of(
            "control", Map.of("Vocals", vocals, "Bass", bass, "Other", other),
            "bgv", Map.of("Vocals", lead, "BGV", backing, "Bass", bass, "Other", other),
            "backing",
                Map.of("Vocals", lead, "Backing Vocals", backing, "Bass", bass, "Other", other),
            "master", Map.of("Vocals", vocals, "Master", mix, "Bass", bass, "Other", other),
            "unnamed", Map.of("Vocals", vocals, "Zorg", mix, "Bass", bass, "Other", other),
            "leadvox", Map.of("01_Lead Vox", lead, "BGV", backing, "Bass DI", bass, "Kick", other),
            "moises",
                Map.of(
                    "vocals/11aa",
                    lead,
                    "vocals/22bb",
                    backing,
                    "bass/44dd",
                    bass,
                    "guitar/55ee",
                    other));
    for (String song : songs.keySet()) {
      for (Map.Entry<String, float[][]> file : songs.get(song).entrySet()) {
        tracks.write("in/" + song + "/" + file.getKey() + ".wav", file.getValue());
      }
    }
    String keys =
        "audio: {sample_rate: 8000}, splits: {test: 0, validation: 0}, output: {layout: folders}, rest: band, ";

    dataset(space.in(), space.out(), keys + "stems: {vocals: [vocals]}").expect(0);
    String summary = Files.readString(space.out().resolve("dataset.json"));
    assertThat(
            dataset(space.in().resolve("control"), space.out(), keys + "stems: {drums: [drums]}")
                .expect(5)
                .out())
        .contains("drums is silent in every example");

    assertThat(space.out().resolve("dataset.json")).hasContent(summary);
    for (String song : songs.keySet()) {
      Path example = space.out().resolve("train/" + song);
      assertThat(AudioFiles.read(example.resolve("vocals.flac")).samples())
          .as(song)
          .isDeepEqualTo(vocals);
      assertThat(AudioFiles.read(example.resolve("band.flac")).samples())
          .as(song)
          .isDeepEqualTo(Signals.sum(bass, other));
    }
    assertThat(index(space.out(), "SELECT sources FROM index WHERE track_id = 'bgv'"))
        .containsExactly("{BGV.wav=vocals, Bass.wav=band, Other.wav=band, Vocals.wav=vocals}");
    assertThat(space.out().resolve("train/moises/example.json"))
        .content()
        .contains("\"vocals/22bb.wav\":\"vocals\"");
  }

  /** A tone on the 16-bit grid, so that sums of such tones are exact. */
  private static float[][] exactTone(double hertz) {
    float[][] tone = Signals.tone(2, 8000, 8000, hertz, 0.1);
    for (float[] channel : tone) {
      for (int i = 0; i < channel.length; i++) {
        channel[i] = Math.round(channel[i] * 32768) / 32768f;
      }
    }
    return tone;
  }

  @Test
  void rowsThatShareANoiseAreNotOneSong() throws Exception {
    add("a", 1);
    Path manifest =
        Files.writeString(
            space.in().resolve("all.csv"),
            "uri,ref_noise,ref_speech,set\n,a/bass.wav,a/vocals.wav,train\n,a/bass.wav,a/drums.wav,test\n");

    dataset(manifest, space.out(), "audio: {sample_rate: 8000}, splits: {column: set}").expect(0);

    assertThat(index(space.out(), "SELECT split, track_id LIKE 'a/bass~%' FROM index ORDER BY 1"))
        .containsExactly("test|true", "train|true");
  }

  @Test
  void separatedStemsAreMarkedAsTheirModelsAndItsMixesAreNoStems() throws Exception {
    float[][] song = Signals.sum(Multitrack.low(0.2), Multitrack.high(0.2));
    tracks.write("in/song.wav", song);
    space
        .separate(
            Files.writeString(space.in().resolve("all.csv"), "uri,set\nsong.wav,test\n"),
            "--mix=extra=mixture+low")
        .expect(0);
    Path output = space.root().resolve("set");

    dataset(
            space.out(),
            output,
            "audio: {sample_rate: 8000}, splits: {column: set, test: 0}, output: {layout: folders}",
            "--layout=tracks")
        .expect(0);

    assertThat(index(output, "SELECT shard, made_by, map_keys(rms_db) FROM index"))
        .containsExactly("test/song|tiny|[high, low, mixture]");
    assertThat(
            Signals.snrDb(
                song, AudioFiles.read(output.resolve("test/song/mixture.flac")).samples()))
        .isGreaterThan(70);
  }

  @Test
  void anInvalidRecipeOrAnUnrelatedOutputFailsBeforeAnythingIsWritten() throws IOException {
    add("a", 1);
    assertThat(dataset(space.in(), space.out(), "sede: 1").expect(2).err())
        .contains("there is no key sede");
    assertThat(space.out()).doesNotExist();

    Files.writeString(
        Files.createDirectory(space.out()).resolve("dataset.json"), "{\"name\": \"mine\"}");
    assertThat(dataset(space.in(), space.out(), "seed: 1").expect(2).err())
        .contains("is not Stemline's");
    assertThat(dataset(space.in().resolve("train"), space.in(), "seed: 1").expect(2).err())
        .contains("is an input");
  }

  @Test
  void aFileOfTheUsersIsNeverReplaced() throws IOException {
    add("a", 1);
    Path mine =
        Files.writeString(
            Files.createDirectories(space.out().resolve("shards")).resolve("test-000000.tar"),
            "mine");

    assertThat(
            dataset(space.in(), space.out(), BASE + "splits: {test: 1, validation: 0}")
                .expect(1)
                .err())
        .contains(mine + " is in the way");
    assertThat(mine).hasContent("mine");
  }

  @Test
  void aSampleThatWasInterruptedIsResumed() throws IOException {
    add("a", 1);
    dataset(space.in(), space.out(), BASE + "seed: 1", "--limit=1").expect(0);
    Files.delete(space.out().resolve("dataset.json"));

    dataset(space.in(), space.out(), BASE + "seed: 1", "--limit=1").expect(0);

    assertThat(space.out().resolve("dataset.json")).exists();
  }
}
