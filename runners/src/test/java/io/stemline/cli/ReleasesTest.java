package io.stemline.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.stemline.core.serialization.Json;
import io.stemline.core.storage.Location;
import io.stemline.job.output.Marker;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.Shared;
import io.stemline.testing.Signals;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarFile;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What each release has stored still opens, and is not made again. */
class ReleasesTest {
  private static final Location ROOT = ReleasedFiles.ROOT;

  static Stream<Path> releases() throws IOException {
    return Files.list(Shared.inRepository("runners/src/test/releases"));
  }

  @ParameterizedTest
  @MethodSource("releases")
  void itsOutputIsReportedOnAndResumedAndItsDatasetToo(Path release, @TempDir Path folder)
      throws Exception {
    try (ReleasedFiles bucket = new ReleasedFiles()) {
      bucket.upload(release);

      JsonNode report =
          bucket
              .run(
                  "report",
                  ROOT + "/out",
                  "--min-sdr=low=20",
                  "--json",
                  "--html",
                  folder.resolve("page.html"))
              .json();
      assertThat(report.at("/leaderboard/1/sdr_median").asDouble()).isGreaterThan(20);
      assertThat(report.at("/failures/0/code").asText()).isEqualTo("INPUT_NOT_FOUND");
      assertThat(Files.readString(folder.resolve("page.html")))
          .contains("\"name\":\"mixture\"")
          .doesNotContain("\"note\":");

      Location batch = ROOT.resolve("dataset/_batches/train-000000.json");
      JsonNode before = Json.MAPPER.readTree(bucket.storage.read(batch).orElseThrow());
      for (List<Object> command : List.of(ReleasedFiles.EVALUATE, ReleasedFiles.DATASET)) {
        JsonNode counts = bucket.run(command, "--json").expect(0).json().get("counts");
        assertThat(List.of(counts.get("skipped").asInt(), counts.get("ok").asInt()))
            .containsExactly(1, 0);
      }
      // The record gains a key. A shard that was written again would also get a new run id.
      ObjectNode upgraded =
          (ObjectNode) Json.MAPPER.readTree(bucket.storage.read(batch).orElseThrow());
      assertThat(upgraded.remove("content_fingerprint")).isNotNull();
      assertThat((Object) upgraded).isEqualTo(before);
      for (String track : List.of("out/stems/tiny/song", "dataset/_work/cuts/tiny/song")) {
        assertThat(Marker.read(bucket.storage, ROOT.resolve(track)).orElseThrow().readerRevision())
            .isEqualTo(Marker.READER_REVISION);
      }

      for (Map.Entry<String, List<Object>> stored :
          Map.of(
                  "out/stems/tiny/song/_stemline.json",
                  ReleasedFiles.EVALUATE,
                  "model/tiny.json",
                  ReleasedFiles.EVALUATE,
                  "dataset/dataset.json",
                  ReleasedFiles.DATASET,
                  "dataset/_batches/train-000000.json",
                  ReleasedFiles.DATASET,
                  "out/runs/" + report.at("/runs/0/run_id").asText() + ".json",
                  List.<Object>of("report", ROOT + "/out"))
              .entrySet()) {
        Location file = ROOT.resolve(stored.getKey());
        byte[] released = bucket.storage.read(file).orElseThrow();
        ObjectNode later = ((ObjectNode) Json.MAPPER.readTree(released)).put("format_version", 99);
        bucket.storage.write(file, Json.MAPPER.writeValueAsBytes(later));
        assertThat(bucket.run(stored.getValue()).expect(1).err())
            .contains(file + " has format version 99", "Upgrade Stemline");
        bucket.storage.write(file, released);
      }
    }
  }

  @ParameterizedTest
  @MethodSource("releases")
  void itsShardHoldsWhatItsIndexSays(Path release, @TempDir Path folder) throws Exception {
    List<String> keys =
        Cli.query(
            release.resolve("out"),
            "SELECT key FROM '%s/dataset/index/*.parquet' WHERE made_by = 'tiny'"
                .formatted(release));
    assertThat(keys).hasSize(2);
    try (TarFile shard = new TarFile(release.resolve("dataset/shards/train-000000.tar"))) {
      for (String key : keys) {
        TarArchiveEntry low =
            shard.getEntries().stream()
                .filter(entry -> entry.getName().equals(key + ".low.flac"))
                .findAny()
                .orElseThrow();
        Path file = Files.write(folder.resolve(key), shard.getInputStream(low).readAllBytes());
        assertThat(
                Signals.snrDb(
                    Signals.tone(1, 4000, TinyModels.RATE, 250, 0.01),
                    AudioFiles.read(file).samples()))
            .isGreaterThan(20);
      }
    }
  }
}
