package io.stemline.dataset.segment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.stemline.audio.dsp.Levels;
import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.names.FileNames;
import io.stemline.core.serialization.Json;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.job.StagedTrack;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.Entries;
import io.stemline.testing.Recipes;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SegmenterTest {
  private static final int RATE = 8000;
  private static final String AUDIO = "audio: {sample_rate: 8000, channels: 1}, ";
  private static final float[][] A = Signals.noise(1, 20_000, 0.2, 1);
  private static final float[][] B = Signals.noise(1, 20_000, 0.2, 2);

  @TempDir Path folder;
  private final Map<String, Recording> stems = new TreeMap<>();
  private Location mixture;
  private StagedTrack staged;

  private SegmenterTest stem(String path, float[][] samples) throws IOException {
    Location file =
        Location.of(AudioFiles.write(folder.resolve("in/" + path + ".wav"), samples, RATE));
    if (path.equals("mixture")) {
      mixture = file;
    } else {
      stems.put(FileNames.withoutExtension(file.name()), Recording.at(file));
    }
    return this;
  }

  private SegmentIndex cut(String keys) throws IOException {
    CatalogEntry entry = Entries.withStems(mixture, folder.resolve("in"), stems);
    staged =
        new Segmenter(Recipes.of(keys), entry, folder, (seconds, share) -> {})
            .segment(new LocalStorage(), "id");
    return Json.MAPPER.readValue(
        folder.resolve(SegmentIndex.FILE_NAME).toFile(), SegmentIndex.class);
  }

  private float[][] samples(SegmentIndex.Segment cut, String name) throws IOException {
    SegmentIndex.Member piece =
        cut.pieces().stream().filter(each -> each.name().equals(name)).findAny().orElseThrow();
    byte[] pack = Files.readAllBytes(folder.resolve(SegmentIndex.PACK_NAME));
    byte[] file =
        Arrays.copyOfRange(pack, (int) piece.start(), (int) (piece.start() + piece.bytes()));
    return AudioFiles.read(Files.write(folder.resolve("piece"), file)).samples();
  }

  @ParameterizedTest
  @CsvSource({
    "1, 1, false, 2, 1",
    "1, 1, true, 3, 0",
    "1, 0.5, false, 4, 0",
    "1, 0.5, true, 4, 0",
    "1, 0.625, true, 4, 0",
    "0.5, 1, false, 3, 0",
    "3, 3, false, 0, 1",
    "2.5, 2.5, true, 1, 0"
  })
  void segmentsStartAtEachHop(double lengthS, double hopS, boolean pad, int kept, long dropped)
      throws IOException {
    SegmentIndex cuts =
        stem("vocals", A)
            .cut(
                AUDIO
                    + "segments: {length_s: %s, hop_s: %s, pad_last: %s}"
                        .formatted(lengthS, hopS, pad));

    assertThat(cuts.cuts()).hasSize(kept);
    assertThat(cuts.dropped().getOrDefault("length", 0L)).isEqualTo(dropped);
    for (SegmentIndex.Segment cut : cuts.cuts()) {
      int from = (int) (cut.number() * hopS * RATE);
      float[][] expected = {Arrays.copyOfRange(A[0], from, from + (int) (lengthS * RATE))};
      assertThat(cut.offsetS()).isEqualTo(cut.number() * hopS);
      assertThat(Signals.snrDb(expected, samples(cut, "vocals"))).isGreaterThan(75);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "sample_format: int16",
        "sample_format: int24",
        "format: wav, sample_format: float32"
      })
  void loudStemsShareOneGainAddUpExactlyAndDoNotClip(String format) throws IOException {
    for (int i = 0; i < 9; i++) {
      stem("s" + i, Signals.noise(1, 9000, 0.9, i));
    }
    SegmentIndex.Segment cut =
        cut("loudness_lufs: 0, audio: {sample_rate: 8000, channels: 1, " + format + "}")
            .cuts()
            .get(0);

    float[][] sum = new float[1][9000];
    for (String name : stems.keySet()) {
      sum = Signals.sum(sum, samples(cut, name));
    }
    assertThat(samples(cut, "mixture")).isDeepEqualTo(sum);
    assertThat(Levels.peak(sum[0], 9000)).isBetween(0.999f, 1 - 1f / 32768);
    assertThat(Signals.snrDb(Signals.noise(1, 9000, 0.9 * cut.gain(), 4), samples(cut, "s4")))
        .isGreaterThan(70);
  }

  @Test
  void theMixtureGetsTheLoudnessAskedFor() throws IOException {
    // By BS.1770, a tone of 997 Hz in one channel is 3.01 dB below its peak.
    float[][] tone = Signals.tone(1, 20_000, RATE, 997, 0.2);
    SegmentIndex.Segment cut =
        stem("vocals", tone)
            .stem("other", tone)
            .cut("audio: {sample_rate: 48000, channels: 1}, loudness_lufs: -23.01")
            .cuts()
            .get(0);

    assertThat(cut.gain()).isCloseTo(0.25f, within(0.002f));
    assertThat(samples(cut, "vocals")).hasDimensions(1, 120_000);
  }

  @Test
  void eachFilterCountsWhatItDrops() throws IOException {
    float[][] vocals = Signals.noise(1, 4 * RATE, 0.2, 1);
    Arrays.fill(vocals[0], 0, RATE, 0);
    Arrays.fill(vocals[0], RATE, RATE + 100, 1);
    IntStream.range(2 * RATE, 3 * RATE).forEach(i -> vocals[0][i] *= 0.05f);

    SegmentIndex cuts =
        stem("vocals", vocals)
            .cut(
                AUDIO
                    + "segments: {length_s: 1}, filters: {min_active_share: {vocals: 0.5}, min_lufs: -30, max_clipped_share: 0.01}");

    assertThat(cuts.dropped()).isEqualTo(Map.of("activity", 1L, "clipping", 1L, "loudness", 1L));
    assertThat(cuts.cuts()).extracting(SegmentIndex.Segment::number).containsExactly(3);
  }

  @ParameterizedTest
  @ValueSource(strings = {"vocals", "instrumental"})
  void whatTheStemsLeaveOfAMixtureIsTheOtherStem(String given) throws IOException {
    stem("mixture", Signals.sum(A, B)).stem(given, given.equals("vocals") ? A : B);
    SegmentIndex.Segment cut =
        cut(AUDIO + "stems: {vocals: [vocals]}, rest: accompaniment").cuts().get(0);

    assertThat(Signals.snrDb(A, samples(cut, "vocals"))).isGreaterThan(75);
    assertThat(Signals.snrDb(B, samples(cut, "accompaniment"))).isGreaterThan(75);
  }

  @Test
  void anAccompanimentIsAllButTheVocalsAndOtherMayHideAGuitar() throws IOException {
    stem("vocals", A).stem("drums", B).stem("other", A);
    SegmentIndex.Segment cut =
        cut(AUDIO + "stems: {vocals: [vocals], band: [accompaniment]}").cuts().get(0);

    assertThat(Signals.snrDb(Signals.sum(A, B), samples(cut, "band"))).isGreaterThan(75);
    assertThatThrownBy(() -> cut("stems: {strings: [guitar]}, rest: rest"))
        .hasMessageContaining("do not tell guitar apart");
    cut("stems: {bass: [bass]}, rest: rest");
    assertThat(staged.warnings()).containsExactly("it has no source for bass, which is silent");
  }

  @Test
  void anAccompanimentIsNotPassedOffAsSilentDrums() throws IOException {
    stem("vocals", A).stem("accompaniment", B);

    assertThatThrownBy(() -> cut("stems: {vocals: [vocals], drums: [drums]}, rest: other"))
        .hasMessageContaining("do not tell drums apart");
  }

  @Test
  void theSameAudioHasTheSameKeyHoweverItIsDividedOrCut() throws IOException {
    String first = stem("vocals", A).stem("other", B).cut("seed: 0").kin().get(0);
    stems.clear();

    assertThat(stem("other", Signals.sum(A, B)).cut(AUDIO + "segments: {length_s: 1}").kin())
        .startsWith(first);
    assertThat(stem("other", A).cut("seed: 0").kin()).doesNotContain(first);
  }

  @Test
  void slakhsStemsAreSummedByClassAndAnAbsentOneIsReported() throws IOException {
    stem("stems/S00", A).stem("stems/S01", B).stem("stems/S03", A);
    Files.writeString(
        folder.resolve("in/metadata.yaml"),
        """
        UUID: abc
        stems:
          S00: {inst_class: Guitar}
          S01: {inst_class: Guitar}
          S02: {inst_class: Drums, audio_rendered: true}
          S03: {inst_class: Synth Pad}
        """);

    SegmentIndex cuts = cut(AUDIO + "stems: {guitar: [guitar]}");

    assertThat(Signals.snrDb(Signals.sum(A, B), samples(cuts.cuts().get(0), "mixture")))
        .isGreaterThan(75);
    assertThat(staged.warnings()).containsExactly("the stem S02 (Drums) is absent");
    assertThat(cuts.kin()).startsWith("score abc");
  }

  @Test
  void namesThatDoNotFitAFileStayApart() throws IOException {
    String band = "TheScarletBrand_LesFleursDuMal_STEM_0";
    stem(band + "1", A).stem(band + "2", B).stem("lead guitar", B);
    stems.put("人声", stems.get(band + "1"));
    stems.put("鼓声", stems.get(band + "2"));

    assertThat(cut(AUDIO + "seed: 0").stems())
        .hasSize(5)
        .contains("lead_guitar")
        .allMatch(name -> name.matches("[\\w-]{1,31}"));
  }

  @ParameterizedTest
  @CsvSource({"other, no_other", "vocals, accompaniment"})
  void aStemAndAllTheRestAreTheSongThoughOneIsNamedOther(String one, String rest)
      throws IOException {
    stem("other", Signals.noise(1, 20_000, 0.1, 3)).stem(one, A).stem(rest, B);

    assertThat(
            Signals.snrDb(
                Signals.sum(A, B), samples(cut(AUDIO + "seed: 0").cuts().get(0), "mixture")))
        .isGreaterThan(75);
  }

  @Test
  void aStemThatMayLackOneOfItsSourcesSaysSo() throws IOException {
    stem("mixture", Signals.sum(A, B)).stem("drums", A);
    cut(AUDIO + "stems: {rhythm: [drums, bass, congas]}, rest: other");

    assertThat(staged.warnings())
        .containsExactly("its stems do not tell bass apart from the rest, so rhythm may lack it");
  }

  @Test
  void aFilterFindsAStemByItsMeaning() throws IOException {
    assertThat(stem("Voice", A).cut(AUDIO + "filters: {min_active_share: {vocals: 0.5}}").cuts())
        .hasSize(1);
  }

  @Test
  void anAccompanimentGivesWayToAWholeBandWhateverTheVoiceIsCalled() throws IOException {
    List.of("lead", "drums", "bass", "other", "synth", "instrumental")
        .forEach(name -> stems.put(name, Recording.at(Location.of(folder.resolve("in/lead.wav")))));

    assertThat(stem("lead", A).cut(AUDIO + "seed: 0").stems())
        .containsExactly("bass", "drums", "lead", "other", "synth");
  }
}
