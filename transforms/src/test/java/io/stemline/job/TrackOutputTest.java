package io.stemline.job;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.stemline.audio.codec.Encoding;
import io.stemline.core.parquet.StemRow;
import io.stemline.core.serialization.Json;
import io.stemline.core.storage.LocalStorage;
import io.stemline.separation.model.Models;
import io.stemline.separation.render.ClipMode;
import io.stemline.separation.render.TrackSettings;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.Engines;
import io.stemline.testing.Shared;
import io.stemline.testing.Signals;
import io.stemline.testing.SpyStorage;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TrackOutputTest {
  private Bench bench;

  @BeforeEach
  void setUp(@TempDir Path folder) throws IOException {
    bench = new Bench(folder);
  }

  /** The lowest harmonics of a full-scale square wave overshoot it. */
  private static float[][] square(float peak) {
    float[][] samples = new float[2][8000];
    for (float[] channel : samples) {
      for (int i = 0; i < channel.length; i++) {
        channel[i] = i % 20 < 10 ? peak : -peak;
      }
    }
    return samples;
  }

  @ParameterizedTest
  @ValueSource(floats = {1, 3})
  void stemsThatWouldClipShareOneGainAndStillAddUp(float peak) throws Exception {
    TrackResult result = bench.one(bench.task("loud", square(peak)));

    double gain = result.stems().get(0).gain();
    assertThat(gain).isLessThan(1 / peak / 1.2).isEqualTo(result.stems().get(1).gain());
    assertThat(result.stems()).allMatch(stem -> stem.clippedSamples() == 0);
    assertThat(result.stems().get(0).peak()).isBetween(0.9999, 1.0);
    float[][] sum = Signals.sum(bench.samples("loud/low.wav"), bench.samples("loud/high.wav"));
    assertThat(sum[0]).containsExactly(square((float) (peak * gain))[0], within(1.1f / 32768));
  }

  @ParameterizedTest
  @CsvSource({
    "CLAMP, INT16, true",
    "CLAMP, FLOAT32, true",
    "NONE, INT16, true",
    "NONE, FLOAT32, false",
    "RESCALE, FLOAT32, false"
  })
  void withoutAGainSamplesSaturateOrPassButNeverWrap(
      ClipMode mode, Encoding.Depth depth, boolean cut) throws Exception {
    bench.encode(Encoding.wav(depth), mode, null);

    StemRow low = bench.one(bench.task("loud", square(1))).stems().get(0);

    assertThat(low.gain()).isEqualTo(1);
    assertThat(low.clippedSamples() > 0).isEqualTo(cut);
    // The middle of a positive half-wave, where the fundamental is 1.26.
    assertThat(bench.samples("loud/low.wav")[0][4004]).isCloseTo(cut ? 1 : 1.26f, within(0.01f));
  }

  @ParameterizedTest
  @CsvSource({
    "FLAC,, 8000, 5000",
    "MP3,, 8000, 5000",
    "M4A,, 8000, 5000",
    "WAV, 44100, 44100, 27563",
    "OPUS, 48000, 48000, 30000"
  })
  void everyFormatHoldsTheFramesThatItsRowNames(
      Encoding.Format format, Integer wanted, int rate, long frames) throws Exception {
    bench.encode(Encoding.of(format, null, null, null), ClipMode.RESCALE, wanted);

    TrackResult result = bench.one(bench.task("a"));

    AudioFiles.Decoded stem = AudioFiles.read(Path.of(result.stems().get(0).uri()));
    assertThat(stem.sampleRate()).isEqualTo(rate);
    assertThat((long) stem.samples()[0].length)
        .isEqualTo(frames)
        .isEqualTo(result.stems().get(0).frames());
    assertThat(result.track().frames()).isEqualTo(5000);
  }

  @Test
  void aTrackOfOverTenMinutesIsSeparatedToItsEnd() throws Exception {
    int frames = 11 * 60 * TinyModels.RATE;
    float[][] tone = Signals.tone(1, frames, TinyModels.RATE, 310, 0.5);
    bench.one(bench.task("long", tone));
    float[][] low = bench.samples("long/low.wav");
    assertThat(low[0].length).isEqualTo(frames);
    assertThat(low[0][frames - 1000]).isCloseTo(tone[0][frames - 1000], within(1e-3f));
    assertThat(Signals.snrDb(tone, low)).isGreaterThan(50);
  }

  @Test
  void digitalSilenceGivesSilentStems() throws Exception {
    TrackResult result = bench.one(bench.task("silence", new float[1][9000]));

    assertThat(result.stems())
        .hasSize(2)
        .allMatch(stem -> stem.peak() == 0 && stem.energyShare() == null);
    assertThat(bench.samples("silence/high.wav")).isDeepEqualTo(new float[1][9000]);
  }

  @Test
  void aVoiceInTheCentreOfSurroundSoundLandsInItsStem() throws Exception {
    float[][] surround = new float[6][8000];
    surround[2] = Signals.tone(1, 8000, TinyModels.RATE, 300, 0.5)[0];

    TrackResult result = bench.one(bench.task("film", surround));

    assertThat(result.track().channels()).isEqualTo(6);
    assertThat(result.track().warnings()).anyMatch(warning -> warning.contains("mixed down"));
    assertThat(result.stems().get(0).energyShare()).isGreaterThan(0.99);
    assertThat(result.stems().get(0).rmsDb()).isCloseTo(-12.04, within(0.1));
  }

  @Test
  void aNewerReleasesUnfinishedTrackIsRefusedAndKept() throws Exception {
    Task task = bench.task("a");
    Path note = Files.createDirectories(bench.output("a")).resolve("_pending.json");
    Files.writeString(note, "{\"format_version\": 2}");

    assertThatThrownBy(() -> bench.one(task)).hasMessageContaining("has format version 2");
    assertThat(note).hasContent("{\"format_version\": 2}");
  }

  @Test
  void aCommitRemovesTheMarkerFirstAndWritesItLastAndSparesTheUsersFiles() throws Exception {
    Task task = bench.task("a");
    bench.work(task, bench.task("a/inner"));
    Files.writeString(bench.output("a/low.mp3"), "mine");
    Files.writeString(bench.output("a/.1234.partial"), "left by a kill");
    List<String> calls = new CopyOnWriteArrayList<>();
    bench.storage =
        new SpyStorage(
            (operation, file) -> {
              if (file.uri().contains("/stems/")
                  && operation.matches("put|write|delete")
                  && !file.name().equals("_pending.json")) {
                calls.add(operation + " " + file.name());
              }
            });
    bench.encode(Encoding.of(Encoding.Format.FLAC, null, null, null), ClipMode.RESCALE, null);

    bench.one(task);

    assertThat(calls)
        .startsWith("delete _stemline.json")
        .endsWith("put low.flac", "put high.flac", "write _stemline.json");
    assertThat(bench.output("a").toFile().list())
        .containsExactlyInAnyOrder("_stemline.json", "low.flac", "high.flac", "low.mp3", "inner");
  }

  @Test
  void theDefaultSettingsKeepTheirHash() {
    TrackSettings defaults =
        Engines.settings(
            Models.find(Models.DEFAULT, new LocalStorage()),
            Encoding.of(Encoding.Format.WAV, null, null, null));

    // Any change to this text makes every user's next run redo their whole catalog.
    assertThat(Json.line(defaults.describe()))
        .isEqualTo(
            "{'chunk_frames':527360,'chunk_hop':524288,'clip_mode':'rescale','encoding':{'depth':'int16','format':'wav'},'shifts':1,"
                    .replace('\'', '"')
                + "'stems':{'accompaniment':{'mixture':1,'vocals':-1},'vocals':{'vocals':1}}}"
                    .replace('\'', '"'));
  }

  @Test
  void everySharedFormatSeparates() throws Exception {
    try (Stream<Path> files = Files.list(Shared.path("audio/formats"))) {
      for (Path file : files.toList()) {
        TrackResult result = bench.one(bench.task(file.getFileName().toString(), file));

        assertThat(result.track().errorMessage()).isNull();
        assertThat(result.stems().get(1).frames())
            .isEqualTo(AudioFiles.read(file).samples()[0].length);
      }
    }
  }
}
