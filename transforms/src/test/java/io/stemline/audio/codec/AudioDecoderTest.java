package io.stemline.audio.codec;

import static io.stemline.audio.codec.Fixtures.bytes;
import static io.stemline.audio.codec.Fixtures.chirp;
import static io.stemline.audio.codec.Fixtures.decode;
import static io.stemline.audio.codec.Fixtures.drain;
import static io.stemline.audio.codec.Fixtures.joined;
import static io.stemline.audio.codec.Fixtures.open;
import static io.stemline.audio.codec.Fixtures.slice;
import static io.stemline.audio.codec.Fixtures.text;
import static io.stemline.audio.codec.Fixtures.wav;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.stemline.audio.codec.Fixtures.Result;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.testing.Shared;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.bytedeco.javacpp.Pointer;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Files with nothing wrong with them. */
class AudioDecoderTest {
  @ParameterizedTest
  @CsvSource({"1, 44100", "4410, 8000", "4097, 22050", "50000, 96000", "999, 192000"})
  void floatWavComesBackBitForBit(int frames, int rate) throws IOException {
    float[][] samples = Signals.noise(2, frames, 3, 1);
    Result result = decode(wav(samples, rate, 0));
    assertThat(result.samples()).isDeepEqualTo(samples);
    assertThat(result.rate()).isEqualTo(rate);
    assertThat(result.warnings()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "chirp.mp3, 2, 44100",
    "cover-art.mp3, 2, 44100",
    "mono-48k.mp3, 1, 48000",
    "index-at-end.m4a, 2, 44100",
    "chirp.opus, 2, 48000",
    "chirp.ogg, 2, 44100",
    "mono-8k.flac, 1, 8000",
    "video.mp4, 2, 44100",
    "video.webm, 2, 48000"
  })
  void delayAndPaddingAreRemovedWhateverTheName(String name, int channels, int rate)
      throws IOException {
    for (String claimed : List.of(name, "a.wav", "b.m3u8", "c.g722", "%d.jpg")) {
      Result result =
          drain(AudioDecoder.open(new MemoryChannel(bytes(name)), claimed, null, Excerpt.WHOLE));
      assertThat(result.rate()).isEqualTo(rate);
      assertThat(result.frames()).isEqualTo(2 * rate);
      float[][] expected = chirp(channels, rate);
      float[][] samples = slice(result.samples(), 0, 2 * rate);
      assertThat(Signals.snrDb(expected, samples)).isGreaterThan(18);
      // In the second half, a shift of one frame would score under 20 dB.
      assertThat(Signals.snrDb(slice(expected, rate, 2 * rate), slice(samples, rate, 2 * rate)))
          .isGreaterThan(23);
      assertThat(result.warnings()).isEmpty();
    }
  }

  /** The counts and levels are those of the ffmpeg program, 5.1. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          formats/19 - samplerate 35467Hz.flac | 35467 | 2 | 353378 | -21.754
          formats/21 - samplerate 22050Hz.flac | 22050 | 2 | 109266 | -21.343
          formats/22 - 12 bit per sample.flac | 44100 | 2 | 218666 | -23.302
          formats/23 - 8 bit per sample.flac | 44100 | 2 | 339973 | -24.947
          formats/38 - 3 channels (3.0).flac | 44100 | 3 | 168210 |
          formats/41 - 6 channels (5.1).flac | 44100 | 6 | 357223 |
          formats/45 - no total number of samples set.flac | 48000 | 2 | 336410 | -20.087
          formats/56 - JPG PICTURE.flac | 44100 | 2 | 220026 | -18.318
          formats/60 - mono audio.flac | 44100 | 1 | 227247 | -19.253
          formats/test-44100Hz-2ch-32bit-float-le.wav | 44100 | 2 | 441 | -4.878
          formats/test-44100Hz-le-1ch-4bytes-rf64.wav | 44100 | 1 | 4410 | -6.047
          formats/test-48000Hz-2ch-64bit-float-le-wavex.wav | 48000 | 2 | 480 | -4.878
          formats/test-8000Hz-le-2ch-1byteu.wav | 8000 | 2 | 800 | -6.149
          songs/Karissa Hobbs - Let's Go Fishin'.ogg | 44100 | 2 | 5864815 | -16.295
          songs/Los Rombos - Fantasma.mp3 | 44100 | 2 | 7321199 | -20.415
          """)
  void realFilesGiveTheFramesThatFfmpegGives(
      String name, int rate, int channels, int frames, @Nullable Double rmsDb) throws IOException {
    Path file = Shared.path("audio/" + name);
    AudioDecoder decoder = AudioDecoder.open(Files.newByteChannel(file), name, null, Excerpt.WHOLE);
    Result result = drain(decoder);
    assertThat(decoder.sourceChannels()).isEqualTo(channels);
    assertThat(result.rate()).isEqualTo(rate);
    assertThat(result.samples()).hasDimensions(Math.min(2, channels), frames);
    assertThat(result.warnings()).hasSize(channels > 2 ? 1 : 0);
    if (rmsDb != null) {
      double energy = 0;
      for (float sample : result.samples()[0]) {
        energy += sample * sample;
      }
      assertThat(10 * Math.log10(energy / frames)).isCloseTo(rmsDb, within(0.01));
    }
  }

  @ParameterizedTest
  @CsvSource({"3, 0x7", "6, 0x3f", "8, 0x63f", "3, 0", "6, 0", "11, 0", "64, 0"})
  void theCentreReachesBothSidesOfADownmix(int channels, int speakers) throws IOException {
    float[][] samples = new float[channels][100];
    Arrays.fill(samples[2], 0.5f);
    samples[0][10] = 0.25f;
    AudioDecoder decoder = open(wav(samples, 48000, speakers));
    Result result = drain(decoder);

    float[][] expected = new float[2][100];
    Arrays.fill(expected[0], 0.353553f);
    Arrays.fill(expected[1], 0.353553f);
    expected[0][10] += 0.25f;
    assertThat(Signals.snrDb(expected, result.samples())).isGreaterThan(100);
    assertThat(decoder.sourceChannels()).isEqualTo(channels);
    assertThat(result.warnings()).singleElement().asString().contains(channels + " channels");
  }

  @Test
  void surroundsStayOnTheirSides() throws IOException {
    float[][] impulses = new float[6][6];
    for (int c = 0; c < 6; c++) {
      impulses[c][c] = 1;
    }
    float[][] expected = {{1, 0, 0.7071f, 0.5f, 0.7071f, 0}, {0, 1, 0.7071f, 0.5f, 0, 0.7071f}};
    float[][] mixed = decode(wav(impulses, 48000, 0x3f)).samples();
    assertThat(Signals.snrDb(expected, mixed)).isGreaterThan(90);
  }

  @ParameterizedTest
  @CsvSource({
    "tones.stem.mp4, , 300",
    "tones.stem.mp4, 2, 900",
    "tones-second-is-default.mkv, , 600",
    "tones-second-is-default.mkv, 0, 300"
  })
  void theDefaultStreamIsTakenUnlessAnotherIsNamed(String name, @Nullable Integer stream, int hertz)
      throws IOException {
    float[] samples =
        drain(AudioDecoder.open(new MemoryChannel(bytes(name)), name, stream, Excerpt.WHOLE))
            .samples()[0];
    int cycles = 0;
    for (int i = 2000; i < 3600; i++) {
      cycles += samples[i - 1] < 0 && samples[i] >= 0 ? 1 : 0;
    }
    assertThat(cycles * 10).isCloseTo(hertz, within(10));
  }

  @ParameterizedTest
  @ValueSource(strings = {"chirp.mp3", "chirp.opus", "chirp.ogg", "mono-8k.flac", "video.mp4"})
  void anExcerptIsThatSliceOfTheWhole(String name) throws IOException {
    Result whole = decode(bytes(name));
    int rate = whole.rate();
    assertThat(excerpt(name, 0.73, 0.5))
        .isDeepEqualTo(slice(whole.samples(), rate * 73 / 100, rate * 123 / 100));
    float[][] tail = slice(whole.samples(), rate * 3 / 2, whole.frames());
    assertThat(excerpt(name, 1.5, null)).isDeepEqualTo(tail);
    assertThat(excerpt(name, 1.5, 1e30)).isDeepEqualTo(tail);
  }

  @Test
  void anExcerptOfPcmIsReachedExactly() throws IOException {
    float[][] samples = Signals.noise(2, 200_000, 1, 6);
    MemoryChannel file = new MemoryChannel(wav(samples, 10_000, 0));
    Result result = drain(AudioDecoder.open(file, "", null, new Excerpt(12.3457, null)));
    assertThat(result.samples()).isDeepEqualTo(slice(samples, 123_457, 200_000));
    assertThat(result.warnings()).isEmpty();
  }

  private static float[][] excerpt(String name, double offsetS, @Nullable Double durationS)
      throws IOException {
    Excerpt excerpt = new Excerpt(offsetS, durationS);
    return drain(AudioDecoder.open(new MemoryChannel(bytes(name)), name, null, excerpt)).samples();
  }

  @Test
  void tagsAndLengthAreKnownOnceOpen() throws IOException {
    try (AudioDecoder mp3 = open(bytes("chirp.mp3"));
        AudioDecoder ogg = open(bytes("chirp.ogg"))) {
      assertThat(mp3.tags()).isEqualTo(Map.of("title", "Песня 歌", "artist", "Stemline"));
      assertThat(ogg.tags()).isEqualTo(Map.of("title", "Chirp"));
      assertThat(mp3.durationHintS().orElseThrow()).isCloseTo(2, within(0.06));
    }
  }

  @ParameterizedTest
  @CsvSource({"0.5, 1, 1", "0.5, , 1.5", "1.5, 9, 0.5"})
  void theDurationHintCoversOnlyTheExcerpt(double offsetS, @Nullable Double durationS, double hintS)
      throws IOException {
    MemoryChannel file = new MemoryChannel(bytes("mono-8k.flac"));
    try (AudioDecoder decoder =
        AudioDecoder.open(file, "", null, new Excerpt(offsetS, durationS))) {
      assertThat(decoder.durationHintS()).hasValue(hintS);
    }
  }

  @Test
  void aSongInOggIsFetchedOnce() throws IOException {
    byte[] file = joined(Collections.nCopies(20, bytes("chirp.ogg")).toArray(byte[][]::new));
    MemoryChannel channel = new MemoryChannel(file);
    assertThat(drain(AudioDecoder.open(channel, "", null, Excerpt.WHOLE)).frames())
        .isEqualTo(20 * 88200);
    assertThat(channel.bytesRead()).isEqualTo(file.length);
  }

  @Test
  void aHugeId3TagDoesNotHideTheFormat() throws IOException {
    byte[] tag = Arrays.copyOf(text("ID3\3\0\0\1\0\0\0"), 10 + (1 << 21));
    assertThat(decode(joined(tag, bytes("mono-8k.flac"))).frames()).isEqualTo(16000);
  }

  @Test
  void anId3TagBeforeAnyContainerIsSkipped() throws IOException {
    byte[] tag = Arrays.copyOf(text("ID3\3\0\0\0\0\1\0"), 10 + 128);
    for (byte[] file :
        List.of(
            Fixtures.wav(chirp(2, 8000), 8000, 3),
            bytes("chirp.ogg"),
            bytes("index-at-end.m4a"),
            bytes("video.webm"))) {
      assertThat(decode(joined(tag, file)).samples()).isDeepEqualTo(decode(file).samples());
    }
  }

  @Test
  void chainedOggPlaysThroughChangesOfCodecRateAndChannels() throws IOException {
    byte[] first = bytes("chirp.ogg");
    Result result = decode(joined(first, first, bytes("mono-22k.ogg"), bytes("chirp.opus"), first));
    assertThat(result.frames()).isEqualTo(5 * 88200);
    for (int link = 0; link < 5; link++) {
      float[][] part = slice(result.samples(), link * 88200, (link + 1) * 88200);
      assertThat(Signals.snrDb(chirp(2, 44100), part)).isGreaterThan(23);
    }
    assertThat(result.warnings()).hasSize(2).allMatch(warning -> warning.contains("44100 Hz"));
  }

  @Test
  void joinedMp3sPlayThroughAChangeOfRateAndChannels() throws IOException {
    Result result = decode(joined(bytes("chirp.mp3"), bytes("chirp.mp3"), bytes("mono-48k.mp3")));
    // Only the first file's delay is declared where a decoder looks for it.
    assertThat(result.frames() / 44100.0).isBetween(6.0, 6.2);
    float[][] last = slice(result.samples(), result.frames() - 44100, result.frames());
    assertThat(last[0]).isEqualTo(last[1]);
    assertThat(result.warnings()).singleElement().asString().contains("48000 Hz");
  }

  @Test
  void hundredsOfDecodersAreOpenAtOnceAndEachGivesItsOwnFile() throws Exception {
    ExecutorService threads = Executors.newFixedThreadPool(4);
    try {
      List<Callable<AudioDecoder>> openings = new ArrayList<>();
      for (int i = 0; i < 200; i++) {
        byte[] file = wav(Signals.noise(1, 20_000, 1, i), 8000, 0);
        openings.add(() -> open(file));
      }
      List<Callable<Result>> readings = new ArrayList<>();
      for (Future<AudioDecoder> decoder : threads.invokeAll(openings)) {
        readings.add(() -> drain(decoder.get()));
      }
      List<Future<Result>> results = threads.invokeAll(readings);
      for (int i = 0; i < results.size(); i++) {
        assertThat(results.get(i).get().samples()[0]).isEqualTo(Signals.noise(1, 20_000, 1, i)[0]);
      }
    } finally {
      threads.shutdown();
    }
  }

  @Test
  void theLibrariesLoadWithoutJavaCppMemoryLimits() {
    assertThat(FfmpegVersion.version()).matches("\\d+\\.\\d+.*");
    assertThat(Pointer.maxPhysicalBytes()).isZero();
    assertThat(Pointer.maxBytes()).isZero();
  }
}
