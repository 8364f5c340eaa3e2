package io.stemline.audio.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import io.stemline.audio.codec.Encoding.Format;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.tags.Chapter;
import io.stemline.audio.tags.Cover;
import io.stemline.audio.tags.Metadata;
import io.stemline.audio.tags.Timecode;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MetadataTest {
  private static final int RATE = 48_000;
  private static final int FRAMES = 14_401;
  private static final Map<String, String> TAGS =
      Map.of(
          "title", "Песня 歌",
          "bpm", "128",
          "initialkey", "F#m",
          "isrc", "XX0002600001",
          "comment", "Drop at 1:04",
          "lyrics", "La la\nlà");
  private static final List<Chapter> CHAPTERS =
      List.of(
          new Chapter(0, 0.1, "Intro"),
          new Chapter(0.1, 0.2, "Куплет"),
          new Chapter(0.2, 0.3, "Outro"));

  @TempDir Path folder;

  private static ByteBuffer jpeg(int size) {
    byte[] image = new byte[size];
    new Random(1).nextBytes(image);
    return ByteBuffer.wrap(image).putInt(0, 0xffd8_ffe0);
  }

  private static Metadata with(List<Chapter> chapters) {
    return new Metadata(Map.of(), null, chapters, null, List.of());
  }

  private Path write(Format format, Metadata metadata) throws IOException {
    Encoding encoding = Encoding.of(format, null, null, null);
    Path file = folder.resolve("stem." + encoding.extension());
    try (AudioEncoder encoder = AudioEncoder.create(file, encoding, RATE, 1, metadata)) {
      encoder.write(new float[1][FRAMES], FRAMES);
      encoder.finish();
    }
    return file;
  }

  private static Metadata read(Path file, Excerpt excerpt) throws IOException {
    try (AudioDecoder decoder = AudioDecoder.open(Files.newByteChannel(file), "", null, excerpt)) {
      int frames = decoder.read(new float[1][2 * FRAMES], 0, 2 * FRAMES);
      assertThat(frames).isEqualTo(Math.min(FRAMES, excerpt.frames(RATE)));
      assertThat(decoder.warnings()).isEmpty();
      return decoder.metadata().forStems(Map.of(), (double) frames / RATE);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "MP3, TBPM TKEY TSRC COMM USLT APIC CTOC CHAP",
    "WAV, TBPM TKEY TSRC COMM USLT APIC ICMT bext adtl",
    "FLAC, BPM= INITIALKEY= ISRC= COMMENT= LYRICS= CHAPTER001=",
    "OPUS, BPM= INITIALKEY= ISRC= COMMENT= LYRICS= METADATA_BLOCK_PICTURE=",
    "M4A, tmpo initialkey ISRC ©cmt ©lyr covr chpl"
  })
  void everythingIsStoredInStandardFieldsAndFollowsAnExcerpt(Format format, String fields)
      throws IOException {
    Cover cover = Cover.of(jpeg(100_001)).orElseThrow();
    Timecode tenPm = new Timecode(22 * 3600 * 96_000L, 96_000);
    Metadata written = new Metadata(TAGS, cover, CHAPTERS, tenPm, List.of()).withStem("vocals");
    Path file = write(format, written);
    byte[] bytes = Files.readAllBytes(file);
    assertThat(new String(bytes, StandardCharsets.ISO_8859_1)).contains(fields.split(" "));
    assertThat(write(format, written)).hasBinaryContent(bytes);

    Metadata whole = read(file, Excerpt.WHOLE);
    assertThat(whole.tags()).containsAllEntriesOf(TAGS).containsEntry("stem", "vocals");
    assertThat(whole.cover()).extracting(Cover::image).isEqualTo(cover.image());
    assertThat(whole.timecode()).isEqualTo(new Timecode(22 * 3600L * RATE, RATE));

    Metadata excerpt = read(file, new Excerpt(0.125, 0.1));
    assertThat(excerpt.timecode()).isEqualTo(new Timecode(22 * 3600L * RATE + 6000, RATE));
    assertThat(excerpt.chapters())
        .map(c -> Math.round(c.startS() * 1000) + "-" + Math.round(c.endS() * 1000) + c.title())
        .containsExactly("0-75Куплет", "75-100Outro");
  }

  @ParameterizedTest
  @ValueSource(strings = {"MP3", "WAV", "FLAC", "OPUS", "M4A"})
  void oddMetadataNeverBreaksAFile(Format format) throws IOException {
    Map<String, String> tags = new TreeMap<>(Map.of("", "x", "ключ", "x", "title", "a\0b"));
    tags.putAll(Map.of("bpm", "fast", "comment", "歌".repeat(60_000), "creation_time", "10:00:00"));
    List<Chapter> markers =
        IntStream.range(0, 300)
            .mapToObj(i -> new Chapter(0.1 + (i >> 1) / 1000.0, 0.1 + (i >> 1) / 1000.0, ""))
            .toList();
    Cover largest = Cover.of(jpeg(Cover.MAX_BYTES)).orElseThrow();
    Metadata odd = new Metadata(tags, largest, markers, null, List.of()).forStems(Map.of(), 0.3);
    assertThat(odd.warnings()).containsExactly("only the first 255 of 300 chapters were copied");
    Metadata found = read(write(format, odd), Excerpt.WHOLE);
    assertThat(found.tags()).contains(entry("title", "a b"), entry("bpm", "fast"));
    assertThat(found.cover()).isNotNull();
  }

  @ParameterizedTest
  @CsvSource({
    "tempo, bpm",
    "wm/beatsperminute, bpm",
    "key, initialkey",
    "initial_key, initialkey",
    "unsyncedlyrics, lyrics",
    "description, comment"
  })
  void otherNamesOfAFieldAreRecognised(String alias, String name) throws IOException {
    Path file = write(Format.FLAC, Metadata.of(Map.of(alias, "9")));
    assertThat(read(file, Excerpt.WHOLE).tags()).containsExactly(entry(name, "9"));
  }

  @Test
  void theStandardFrameWinsOverACustomOne() throws IOException {
    Path file = write(Format.FLAC, Metadata.of(Map.of("bpm", "99", "tbpm", "128")));
    assertThat(read(file, Excerpt.WHOLE).tags()).containsExactly(entry("bpm", "128"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"MP3", "WAV", "FLAC", "OPUS", "M4A"})
  void aFirstChapterMayStartLate(Format format) throws IOException {
    assertThat(read(write(format, with(CHAPTERS.subList(1, 3))), Excerpt.WHOLE).chapters())
        .filteredOn(chapter -> !chapter.title().isEmpty())
        .map(chapter -> Math.round(chapter.startS() * 1000))
        .containsExactly(100L, 200L);
  }

  @Test
  void aFractionalTempoSurvivesInM4a() throws IOException {
    Path file = write(Format.M4A, Metadata.of(Map.of("bpm", "127.6")));
    assertThat(read(file, Excerpt.WHOLE).tags()).containsEntry("bpm", "127.6");
    assertThat(Files.readString(file, StandardCharsets.ISO_8859_1))
        .contains("tmpo\0\0\0\22data\0\0\0\25\0\0\0\0\0\200");
  }

  @Test
  void coverArtThatCannotBeCopiedGivesAWarning() throws IOException {
    assertThat(Cover.of(jpeg(Cover.MAX_BYTES + 1))).isEmpty();
    Cover cover = Cover.of(jpeg(100)).orElseThrow();
    Path file = write(Format.MP3, new Metadata(Map.of(), cover, List.of(), null, List.of()));
    String bytes = Files.readString(file, StandardCharsets.ISO_8859_1);
    Files.writeString(file, bytes.replace("\377\330\377\340", "GIF8"), StandardCharsets.ISO_8859_1);
    Metadata found = read(file, Excerpt.WHOLE);
    assertThat(found.cover()).isNull();
    assertThat(found.warnings()).singleElement().asString().contains("not a JPEG or PNG");
  }

  @Test
  void aTrackOfAnAlbumImageHasNoChapterForItself() {
    Metadata second = with(CHAPTERS).from(4800, RATE, 0);
    assertThat(second.forStems(Map.of(), 0.1).chapters()).hasSize(1);
    assertThat(second.forStems(Map.of("title", "Two"), 0.1).chapters()).isEmpty();
  }
}
