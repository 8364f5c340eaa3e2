package io.stemline.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.core.error.UsageException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Reads the manifests that {@code scripts/tool format-fixtures} writes with Lhotse. */
class LhotseManifestTest {
  @TempDir Path temp;

  @Test
  void aCutIsAnExcerptWithItsSupervisionsAsLabels() throws IOException {
    List<CatalogEntry> cuts = Found.in(fixture("cuts")).entries();
    assertThat(cuts.subList(0, 4)).allMatch(cut -> cut.failure() == null);
    assertThat(cuts.get(0).id()).isEqualTo("speech");
    assertThat(cuts.get(0).excerpt()).isEqualTo(new Excerpt(0.5, 1.25));
    assertThat(cuts.get(0).labels())
        .isEqualTo(
            Map.of(
                "text",
                "hello wörld",
                "speaker",
                "ann",
                "language",
                "en, de",
                "recording_id",
                "mono",
                "custom.snr",
                "12"));
    assertThat(cuts.get(0).warnings()).isEmpty();
    assertThat(cuts.get(1).warnings()).singleElement().asString().contains("beyond the cut");
    assertThat(cuts.subList(0, 4))
        .extracting(cut -> cut.input().name())
        .containsExactly("mono.wav", "mono.wav", "stereo.wav", "right.wav");
  }

  @Test
  void aCutThatIsNotOneWholeFileFailsWithTheReason() throws IOException {
    List<CatalogEntry> cuts = Found.in(fixture("cuts")).entries();
    assertThat(cuts.get(4).failure()).asString().contains("channels [1] of a file");
    assertThat(cuts.get(5).failure()).asString().contains("MixedCut");
    assertThat(cuts.get(6).failure()).asString().contains("transform \"Speed\"");
    assertThat(cuts.get(7).failure()).asString().contains("never runs commands");
    assertThat(cuts.get(7).toString()).doesNotContain("touch");
  }

  @Test
  void aRecordingIsAWholeFile() throws IOException {
    List<CatalogEntry> rows = Found.in(fixture("recordings")).entries();
    assertThat(rows.subList(0, 2))
        .allMatch(row -> row.failure() == null && row.excerpt().isWhole());
    assertThat(rows.get(2).failure()).asString().contains("2 separate sources");
    assertThat(rows.get(3).failure()).asString().contains("never runs commands");
    assertThat(rows.get(4).failure()).asString().contains("\"url\"");
    assertThat(rows.get(5).failure()).asString().contains("Resample");
  }

  @Test
  void supervisionsAloneAreRefused() {
    assertThatThrownBy(() -> Found.in(fixture("supervisions")))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining("use the cuts");
  }

  @Test
  void everyLineWithWrongValuesStillGetsOneEntry() throws IOException {
    List<String> lines;
    try (InputStream in = new GZIPInputStream(Files.newInputStream(fixture("cuts")))) {
      lines = new String(in.readAllBytes(), StandardCharsets.UTF_8).lines().toList();
    }
    List<String> values = List.of("null", "-1", "1e999", "NaN", "[]", "{}", "\"x\"", "[[0]]");
    Random random = new Random(1);
    StringBuilder text = new StringBuilder(lines.get(0) + "\n");
    for (int i = 0; i < 500; i++) {
      String line = lines.get(random.nextInt(lines.size()));
      int at = random.nextInt(line.length());
      String value = ": " + values.get(random.nextInt(values.size())) + ", \"old\": ";
      text.append(line, 0, at).append(line.substring(at).replaceFirst(": ", value)).append('\n');
    }
    assertThat(Found.in(Files.writeString(temp.resolve("f.jsonl"), text)).entries()).hasSize(501);
  }

  private Path fixture(String name) throws IOException {
    Path file = temp.resolve(name + ".jsonl.gz");
    try (InputStream in = getClass().getResourceAsStream("lhotse/" + name + ".jsonl.gz")) {
      Files.copy(in, file);
    }
    return file;
  }
}
