package io.stemline.job;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.stemline.audio.codec.AudioDecoder;
import io.stemline.audio.codec.AudioEncoder;
import io.stemline.audio.codec.Encoding;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.names.StemMapping;
import io.stemline.core.parquet.Status;
import io.stemline.core.storage.Location;
import io.stemline.separation.render.ClipMode;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.io.InputStream;
import java.nio.FloatBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Tracks that are parts of a longer file: their boundaries, their tags and their start time. */
class AlbumImageTest {
  private static final Encoding FLAC = Encoding.of(Encoding.Format.FLAC, null, null, null);

  private Bench bench;

  @BeforeEach
  void setUp(@TempDir Path folder) throws IOException {
    bench = new Bench(folder);
    bench.encode(FLAC, ClipMode.RESCALE, null);
  }

  private Path image(int rate) throws IOException {
    Path file = bench.folder.resolve("image.flac");
    Map<String, String> tags =
        Map.of("title", "Whole", "genre", "Folk", "isrc", "X", "cuesheet", "TRACK 01 AUDIO");
    try (AudioEncoder encoder = AudioEncoder.create(file, FLAC, rate, 1, tags)) {
      encoder.write(Signals.noise(1, rate / 4, 0.2, 1), rate / 4);
      encoder.finish();
    }
    return file;
  }

  private Task task(String id, Path file, Excerpt excerpt, Map<String, String> tags)
      throws IOException {
    Task whole = bench.task(id, file);
    CatalogEntry entry =
        new CatalogEntry(
            id,
            false,
            whole.entry().inputUri(),
            excerpt,
            null,
            null,
            Map.of(),
            false,
            Map.of(),
            List.of(),
            whole.input(),
            null,
            tags,
            StemMapping.NONE);
    return new Task("tiny", id, entry, whole.input(), ResumeDecision.NEW, 1);
  }

  private Map<String, String> tagsOf(String stem) throws IOException {
    try (AudioDecoder decoder =
        Recording.at(Location.of(bench.output(stem))).open(bench.storage, Excerpt.WHOLE)) {
      Map<String, String> tags = new TreeMap<>(decoder.tags());
      assertThat(tags.remove("stem")).isEqualTo("low");
      return tags;
    }
  }

  /** A cue sheet counts in 1/75 s, which is no whole number of samples at 32 kHz. */
  @ParameterizedTest
  @ValueSource(ints = {44_100, 48_000, 32_000})
  void theStemsOfAdjacentTracksAddUpToTheImage(int rate) throws Exception {
    Path image = image(rate);
    float[] expected = AudioFiles.read(image).samples()[0];
    FloatBuffer joined = FloatBuffer.allocate(2 * expected.length);
    int[] starts = {0, 4, 8};

    for (int i = 0; i < starts.length; i++) {
      Double durationS = i + 1 < starts.length ? (starts[i + 1] - starts[i]) / 75.0 : null;
      bench.one(task("t" + i, image, new Excerpt(starts[i] / 75.0, durationS), Map.of()));
      joined.put(
          Signals.sum(bench.samples("t" + i + "/low.flac"), bench.samples("t" + i + "/high.flac"))[
              0]);
    }

    assertThat(joined.position()).isEqualTo(expected.length);
    for (int i = 0; i < expected.length; i++) {
      assertThat(joined.get(i)).isCloseTo(expected[i], within(1e-4f));
    }
  }

  @Test
  void theCatalogsTagsReplaceTheInputsAndChangedTagsRedoTheTrack() throws Exception {
    Path image = image(8000);
    Excerpt excerpt = new Excerpt(0.04, null);
    Task first = task("a", image, excerpt, Map.of("title", "Первая", "track", "1", "isrc", ""));

    bench.one(first);
    assertThat(tagsOf("a/low.flac"))
        .isEqualTo(Map.of("title", "Первая", "track", "1", "genre", "Folk"));

    bench.runId = "run-2";
    assertThat(bench.one(first).track().status()).isEqualTo(Status.SKIPPED);
    bench.one(task("a", image, excerpt, Map.of("title", "Second")));
    assertThat(tagsOf("a/low.flac")).containsEntry("title", "Second");
  }

  @Test
  void theRowSaysWhenTheAudioOfAVideoStarts() throws Exception {
    Path video = bench.folder.resolve("late.mkv");
    try (InputStream in = Recording.class.getResourceAsStream("late-sound.mkv")) {
      Files.copy(in, video);
    }
    Task task = bench.task("video", video);

    assertThat(bench.one(task).track().audioStartS()).isCloseTo(0.2, within(1e-3));
    bench.runId = "run-2";
    assertThat(bench.one(task).track().audioStartS()).isCloseTo(0.2, within(1e-3));
    assertThat(bench.one(bench.task("song")).track().audioStartS()).isNull();
  }
}
