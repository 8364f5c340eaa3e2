package io.stemline.job;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import io.stemline.audio.codec.AudioDecoder;
import io.stemline.audio.codec.AudioEncoder;
import io.stemline.audio.codec.Encoding;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.core.parquet.StemRow;
import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.Location;
import io.stemline.dataset.source.TrackSources;
import io.stemline.job.output.SeparatedFiles;
import io.stemline.separation.render.ClipMode;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.Signals;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Native Instruments stem files, from a model with the two stems "low" and "high". */
class StemFileTest {
  private static final int RATE = TinyModels.RATE;
  private static final int FRAMES = 17_000;
  private static final float[][] LOW = Signals.tone(1, FRAMES, RATE, RATE / 40.0, 0.4);
  private static final float[][] HIGH = Signals.tone(1, FRAMES, RATE, RATE / 3.0, 0.2);
  private static final float[][] MIX = Signals.sum(LOW, HIGH);

  private Bench bench;
  private Path input;

  @BeforeEach
  void setUp(@TempDir Path folder) throws IOException {
    bench = new Bench(folder);
    bench.encode(Encoding.of(Encoding.Format.STEM_MP4, null, null, null), ClipMode.RESCALE, null);
    input = folder.resolve("song.flac");
    Encoding flac = Encoding.of(Encoding.Format.FLAC, null, null, null);
    try (AudioEncoder encoder = AudioEncoder.create(input, flac, RATE, 1, Map.of("title", "Été"))) {
      encoder.write(MIX, FRAMES);
      encoder.finish();
    }
  }

  @Test
  void aMonoInputGivesFiveStereoStreamsAndTheRowsNameTheirs() throws Exception {
    List<StemRow> rows = bench.one(bench.task("a", input)).stems();
    Path file = bench.output("a/stems.stem.mp4");
    assertThat(rows).extracting(StemRow::audioStream).containsExactly(3, 4);
    assertThat(rows).extracting(StemRow::uri).containsOnly(Location.of(file).uri());
    assertThat(rows).extracting(StemRow::sha256).containsOnly(Sha256.of(file));
    float[][] silence = new float[1][FRAMES];
    List<float[][]> expected = List.of(MIX, silence, silence, LOW, HIGH);
    for (int stream = 0; stream < 5; stream++) {
      AudioDecoder decoder = open(file, stream);
      assertThat(decoder.audioStreams().count()).isEqualTo(5);
      assertThat(decoder.sampleRate()).isEqualTo(RATE);
      assertThat(decoder.metadata().tags()).containsEntry("title", "Été");
      float[][] samples = Signals.drain(decoder);
      float[] mono = expected.get(stream)[0];
      assertThat(samples).hasDimensions(2, FRAMES);
      if (mono == silence[0]) {
        assertThat(samples[0]).containsExactly(mono, within(1e-6f));
      } else {
        assertThat(Signals.snrDb(new float[][] {mono, mono}, samples)).isGreaterThan(20);
      }
    }
    assertThat(bench.one(bench.task("b", input)).stems().get(0).sha256())
        .isEqualTo(Sha256.of(file));
  }

  /** Mixxx needs a positive version, and four objects with a name and a valid colour. */
  @Test
  void theStemAtomPassesTheChecksOfMixxx() throws Exception {
    bench.one(bench.task("a", input));
    ByteBuffer file = ByteBuffer.wrap(Files.readAllBytes(bench.output("a/stems.stem.mp4")));
    ByteBuffer movie = box(file, "moov");
    JsonNode manifest =
        Json.MAPPER.readTree(
            StandardCharsets.UTF_8.decode(box(box(movie, "udta"), "stem")).toString());
    assertThat(manifest.get("version").intValue()).isEqualTo(1);
    assertThat(manifest.get("stems").isArray()).isTrue();
    assertThat(manifest.get("stems").findValuesAsText("name"))
        .containsExactly("Drums", "Bass", "Low", "High");
    assertThat(manifest.get("stems").findValuesAsText("color"))
        .hasSize(4)
        .allMatch(color -> color.matches("#[0-9A-F]{6}"));
    assertThat(manifest.get("mastering_dsp").findValuesAsText("enabled"))
        .containsExactly("false", "false");
    List<ByteBuffer> tracks = boxes(movie, "trak");
    // The lowest flag of a track header means "enabled".
    assertThat(tracks)
        .map(track -> box(track, "tkhd").getInt(0) & 1)
        .containsExactly(1, 0, 0, 0, 0);
    for (ByteBuffer track : tracks) {
      ByteBuffer codecs = box(box(box(box(track, "mdia"), "minf"), "stbl"), "stsd");
      assertThat(boxes(codecs.position(8).slice(), "mp4a")).hasSize(1);
    }
  }

  @Test
  void eachStemIsScoredFromItsOwnStream() throws Exception {
    bench.command = Run.Command.EVALUATE;
    Task plain = bench.task("a", input);
    Map<String, Recording> references =
        Map.of("low", reference("low", LOW), "high", reference("high", HIGH));
    Task task =
        new Task(
            "tiny",
            "a",
            plain.entry().withReferences(references),
            plain.input(),
            ResumeDecision.NEW,
            1);
    // The mix would score 6 dB as the low stem, and -6 dB as the high stem.
    assertThat(bench.one(task).stems())
        .hasSize(2)
        .allSatisfy(stem -> assertThat(stem.scores().sdrMedian()).isGreaterThan(20));
  }

  @Test
  void aDatasetTakesTheStemsAndTheModelFromTheMarker() throws Exception {
    bench.one(bench.task("a", input));
    CatalogEntry listed = bench.task("a/stems.stem", bench.output("a/stems.stem.mp4")).entry();
    Location folder =
        new SeparatedFiles().markerFolderOfStemFile(listed, bench.storage).orElseThrow();
    CatalogEntry track = SeparatedFiles.trackOf(folder, List.of(listed), bench.storage);
    assertThat(track.id()).isEqualTo("a");
    assertThat(track.references().get("low").stream()).isEqualTo(3);
    TrackSources sources = TrackSources.of(track, bench.storage);
    assertThat(sources.madeBy()).isEqualTo("tiny");
    assertThat(sources.parts())
        .map(part -> part.name() + " " + part.recording().stream())
        .containsExactlyInAnyOrder("low 3", "high 4");
  }

  private Recording reference(String name, float[][] samples) throws IOException {
    return Recording.at(
        Location.of(AudioFiles.write(bench.folder.resolve(name + ".wav"), samples, RATE)));
  }

  private static AudioDecoder open(Path file, int stream) throws IOException {
    return AudioDecoder.open(Files.newByteChannel(file), file.toString(), stream, Excerpt.WHOLE);
  }

  private static ByteBuffer box(ByteBuffer parent, String type) {
    List<ByteBuffer> found = boxes(parent, type);
    assertThat(found).as(type).hasSize(1);
    return found.get(0);
  }

  /** The bodies of a box's children of one type. The children must fill their parent exactly. */
  private static List<ByteBuffer> boxes(ByteBuffer parent, String type) {
    List<ByteBuffer> found = new ArrayList<>();
    for (int at = 0; at < parent.limit(); at += parent.getInt(at)) {
      ByteBuffer body = parent.slice(at + 8, parent.getInt(at) - 8);
      if (StandardCharsets.ISO_8859_1.decode(parent.slice(at + 4, 4)).toString().equals(type)) {
        found.add(body);
      }
    }
    return found;
  }
}
