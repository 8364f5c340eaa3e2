package io.stemline.catalog.multitrack;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import io.stemline.catalog.multitrack.PublishedLayouts.Described;
import io.stemline.catalog.names.StemMapping.Source;
import io.stemline.core.error.TrackException;
import io.stemline.core.serialization.Yaml;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PublishedLayoutsTest {
  private static final String MOISES =
      """
      {"artist": "Ana", "song": "Rain", "genre": "pop", "stems": [
        {"stemName": "vocals", "tracks": [
          {"id": "11aa", "extension": "wav", "trackType": "lead_female_singer", "has_bleed": false}]},
        {"stemName": "vocals", "tracks": [
          {"id": "22bb", "extension": "wav", "trackType": "background_vocals", "has_bleed": true}]},
        {"stemName": "other_keys", "tracks": [
          {"id": "33cc", "extension": "wav", "trackType": "synth_lead"}]}]}
      """;
  private static final String MEDLEY =
      """
      artist: Ana & Bo
      title: 1999
      genre: Singer/Songwriter
      has_bleed: 'no'
      stems:
        S01: {filename: A_B_STEM_01.wav, instrument: %s}
        S02: {filename: A_B_STEM_02.wav, instrument: %s}
      """;
  private static final String STEM_1 = "A_B_STEMS/A_B_STEM_01.wav";
  private static final String STEM_2 = "A_B_STEMS/A_B_STEM_02.wav";

  @TempDir Path folder;

  private Location song() {
    return Location.of(folder).resolve("Audio/A_B");
  }

  private void write(String path, String text) throws IOException {
    new LocalStorage().write(Location.parse(path, song()), text.getBytes(StandardCharsets.UTF_8));
  }

  private Optional<Described> describe(String... files) throws IOException {
    return PublishedLayouts.describe(
        song(), Stream.of(files).map(song()::resolve).toList(), new LocalStorage());
  }

  private static String stemOf(Source source) {
    return source.basis().isUncertain() ? source.basis().name() : source.stem();
  }

  private static List<String> stems(Described song) {
    return song.sources().values().stream().map(PublishedLayoutsTest::stemOf).toList();
  }

  @Test
  void moisesDbGivesStemsInstrumentsAndLabels() throws IOException {
    write("data.json", MOISES);

    Described song =
        describe("vocals/11aa.wav", "vocals/22bb.flac", "other_keys/33cc.wav").orElseThrow();

    assertThat(stems(song)).containsExactly("other_keys", "vocals", "vocals");
    assertThat(song.sources().get(song().resolve("vocals/22bb.flac")).attributes())
        .containsEntry("instrument", "background_vocals");
    assertThat(song.labels())
        .isEqualTo(Map.of("artist", "Ana", "title", "Rain", "genre", "pop", "has_bleed", "true"));
    assertThat(song.warnings()).isEmpty();
  }

  @Test
  void moisesDbReportsAbsentAndUnlistedFiles() throws IOException {
    write("data.json", MOISES);

    Described song = describe("vocals/11aa.wav", "other_keys/33cc.wav", "vocals.wav").orElseThrow();

    assertThat(song.ignored()).containsExactly(song().resolve("vocals.wav"));
    assertThat(song.warnings())
        .containsExactly(
            "vocals.wav was left out, because data.json does not list it",
            "data.json lists vocals/22bb, which is absent");
  }

  @Test
  void withoutMetadataOnlyUuidsAreTakenForMoisesDb() throws IOException {
    Described song = describe("wind/01234567-89ab-cdef-0123-456789abcdef.wav").orElseThrow();

    assertThat(stems(song)).containsExactly("wind");
    assertThat(song.warnings()).singleElement().asString().contains("no data.json");
    assertThat(describe("vocals/take.wav")).isEmpty();
  }

  @Test
  void anotherLayoutsDataFileIsNotRead() throws IOException {
    write("data.json", "not JSON");

    assertThat(describe("vocals.wav", "A_B_MIX.wav")).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          data.json         | '{"stems": ['                     | not JSON near line 1
          data.json         | ''                                | no list of stems
          data.json         | '{"stems": []}'                   | none of the song's files
          data.json         | '{"stems": [{"stemName": null}]}' | a stem has no stemName
          A_B_METADATA.yaml | 'stems: ['                        | not YAML
          A_B_METADATA.yaml | ''                                | lists no stems
          A_B_METADATA.yaml | 'stems: {S01: {filename: a.wav}}' | S01 has no instrument
          """)
  void damagedMetadataFailsTheTrack(String name, String text, String problem) throws IOException {
    write(name, text);

    assertThatThrownBy(() -> describe(name.endsWith("json") ? "vocals/11aa.wav" : STEM_1))
        .isInstanceOf(TrackException.class)
        .hasMessageContainingAll(problem, song().resolve(name).uri());
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "../Metadata/", "../../Metadata/"})
  void medleyDbUsesItsStemsAndNeitherTheRawTracksNorTheMix(String place) throws IOException {
    write(place + "A_B_METADATA.yaml", MEDLEY.formatted("male singer", "electric bass"));

    Described song =
        describe(STEM_1, STEM_2, "A_B_MIX.wav", "A_B_RAW/A_B_RAW_01_01.wav").orElseThrow();

    assertThat(stems(song)).containsExactly("vocals", "bass");
    assertThat(song.ignored())
        .map(Location::name)
        .containsExactly("A_B_MIX.wav", "A_B_RAW_01_01.wav");
    assertThat(song.warnings()).hasSize(2).allMatch(warning -> warning.contains("left out"));
    assertThat(song.labels())
        .isEqualTo(
            Map.of(
                "artist",
                "Ana & Bo",
                "title",
                "1999",
                "genre",
                "Singer/Songwriter",
                "has_bleed",
                "false"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          [male singer, vocalists]       | cello         | vocals
          [piano, string section]        | cello         | other
          [male singer, acoustic guitar] | cello         | AMBIGUOUS
          [male singer, Unlabeled]       | cello         | UNKNOWN
          Main System                    | cello         | other
          Main System                    | male singer   | AMBIGUOUS
          """)
  void aStemOfSeveralInstrumentsNeverHidesAVoice(String first, String second, String stem)
      throws IOException {
    write("A_B_METADATA.yaml", MEDLEY.formatted(first, second));

    assertThat(stems(describe(STEM_1, STEM_2).orElseThrow())).first().isEqualTo(stem);
  }

  @Test
  void medleyDbReportsMissingMetadataAndAbsentAndUnlistedStems() throws IOException {
    Described bare = describe(STEM_1).orElseThrow();
    write("A_B_METADATA.yaml", MEDLEY.formatted("male singer", "piano"));
    Described song = describe(STEM_1, "A_B_STEMS/A_B_STEM_03.wav").orElseThrow();

    assertThat(stems(bare)).containsExactly("UNKNOWN");
    assertThat(bare.warnings()).singleElement().asString().contains("no A_B_METADATA.yaml");
    assertThat(stems(song)).containsExactly("vocals", "UNKNOWN");
    assertThat(song.warnings())
        .containsExactly(
            "A_B_METADATA.yaml does not list A_B_STEM_03.wav",
            "A_B_METADATA.yaml lists A_B_STEM_02, which is absent");
  }

  @Test
  void theVocabularyCoversMedleyDbsTaxonomy() throws IOException {
    JsonNode taxonomy;
    try (InputStream in = getClass().getResourceAsStream("medleydb-instruments.yaml")) {
      taxonomy = Yaml.parse(in.readAllBytes());
    }
    SoftAssertions softly = new SoftAssertions();
    for (Map.Entry<String, JsonNode> group : taxonomy.properties()) {
      String expected = group.getKey().replace("percussion", "drums|other");
      for (JsonNode label : group.getValue()) {
        String stem = stemOf(InstrumentLabels.sourceOf("file", List.of(label.asText())));
        softly.assertThat(stem).as(label.asText()).matches("(?i)" + expected);
      }
    }
    softly.assertAll();
  }
}
