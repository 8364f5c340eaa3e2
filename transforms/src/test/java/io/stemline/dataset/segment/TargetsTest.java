package io.stemline.dataset.segment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.names.StemMapping;
import io.stemline.catalog.names.StemMapping.Basis;
import io.stemline.catalog.names.StemMapping.Source;
import io.stemline.core.serialization.Json;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.StoredFile;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.Entries;
import io.stemline.testing.Recipes;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Which target each source of a mapped track goes to, and when a stored pack is out of date. */
class TargetsTest {
  private static final String AUDIO = "audio: {sample_rate: 8000, channels: 1}, ";
  private static final String VOCALS = "stems: {vocals: [vocals]}, rest: band";

  @TempDir Path folder;
  private final Map<String, Recording> files = new TreeMap<>();
  private final Map<String, Source> sources = new TreeMap<>();
  private Location mixture;

  private static float[][] noise(int seed) {
    return Signals.noise(1, 8000, 0.1, seed);
  }

  private Location write(String name, float[][] samples) throws IOException {
    return Location.of(AudioFiles.write(folder.resolve("in/" + name + ".wav"), samples, 8000));
  }

  private void add(String name, Source source, float[][] samples) throws IOException {
    files.put(name, Recording.at(write(name, samples)));
    sources.put(name, source);
  }

  private TargetsTest add(String name, String stem) throws IOException {
    add(name, new Source(stem, Basis.NAME), noise(files.size()));
    return this;
  }

  private CatalogEntry entry() {
    return Entries.withStems(mixture, folder.resolve("in"), files)
        .withMapping(new StemMapping(sources));
  }

  private SegmentIndex cut(String keys) throws IOException {
    new Segmenter(Recipes.of(AUDIO + keys), entry(), folder, (seconds, share) -> {})
        .segment(new LocalStorage(), "id");
    return Json.MAPPER.readValue(
        folder.resolve(SegmentIndex.FILE_NAME).toFile(), SegmentIndex.class);
  }

  private static String version(String keys, CatalogEntry entry) throws IOException {
    return new SegmentOperation(Recipes.of(keys))
        .versionedInput(new StoredFile(entry.input(), 1, "v"), entry, "a", new LocalStorage())
        .version();
  }

  private boolean acceptsEarlierResult() throws IOException {
    return new SegmentOperation(Recipes.of(VOCALS))
        .acceptsEarlierResult(entry(), new LocalStorage(), seconds -> {});
  }

  @Test
  void aRecipeSelectsByFileNameThenByInstrumentThenByStem() throws IOException {
    add("Kick", "drums").add("Snare", "drums").add("Violin", "other").add("BGV", "vocals");
    add(
        "11aa",
        new Source("vocals", Basis.METADATA, Map.of("instrument", "male singer")),
        noise(9));

    assertThat(
            cut("stems: {a: [drums], kick: [kick], strings: [violin], b: [vocals], lead: [male singer]}")
                .sources())
        .isEqualTo(
            Map.of(
                "Kick.wav",
                "kick",
                "Snare.wav",
                "a",
                "Violin.wav",
                "strings",
                "BGV.wav",
                "b",
                "11aa.wav",
                "lead"));
  }

  @Test
  void theStemMapOverridesAStandardName() throws IOException {
    add("Lead Vox", "vocals").add("Vocals", new Source("other", Basis.STEM_MAP), noise(9));

    assertThat(cut(VOCALS).sources())
        .isEqualTo(Map.of("Lead Vox.wav", "vocals", "Vocals.wav", "band"));
  }

  @Test
  void withoutTargetsFilesAreSummedByStemUnlessNothingWouldBeLeftToSeparate() throws IOException {
    add("Kick", "drums").add("Snare", "drums");
    assertThat(cut("seed: 0").stems()).containsExactly("Kick", "Snare");

    add("BGV", "vocals").add("Voice", "Voice").add("Violin", "other").add("Cello", "other");
    assertThat(cut("seed: 0").stems())
        .containsExactlyInAnyOrder("drums", "Voice", "Violin", "Cello");
  }

  @Test
  void anUnknownNameFailsTheTrackOnlyIfATargetWouldBeSilent() throws IOException {
    add("Bass", "Bass").add("Anna", new Source("Anna", Basis.UNKNOWN), noise(9));

    assertThatThrownBy(() -> cut(VOCALS))
        .hasMessageContaining("vocals would be silent")
        .hasMessageContaining("\"Anna = vocals\"");
    assertThat(acceptsEarlierResult()).isFalse();
    assertThat(cut("stems: {bass: [bass]}, rest: band").sources())
        .containsEntry("Anna.wav", "band");
    assertThat(cut("stems: {a: [anna], drums: [drums]}").audibleStems()).containsExactly("a");
  }

  @Test
  void aMixIsLeftOutWhateverItsNameAndAnEarlierPackWithItIsRefused() throws IOException {
    add("Vocals", "Vocals").add("Bass", "Bass").add("Kick", "drums");
    assertThat(acceptsEarlierResult()).isTrue();
    SegmentIndex control = cut(VOCALS);

    add(
        "Other",
        new Source("Other", Basis.NAME),
        Signals.sum(Signals.sum(noise(0), noise(1)), noise(2)));

    assertThat(cut(VOCALS)).isEqualTo(control);
    assertThat(acceptsEarlierResult()).isFalse();
  }

  @Test
  void aLouderMasterIsNotSubtractedFromUnlessItHoldsAnotherSource() throws IOException {
    add("Vocals", "Vocals").add("Bass", "Bass");
    SegmentIndex control = cut(VOCALS);
    float[][] sum = Signals.sum(noise(0), noise(1));

    mixture = write("Master", Signals.sum(sum, sum));
    assertThat(cut(VOCALS).cuts()).isEqualTo(control.cuts());

    mixture = write("Master", Signals.sum(sum, noise(5)));
    assertThat(cut(VOCALS).sources()).containsEntry("Master.wav minus the stems", "band");
  }

  @Test
  void theMappingChangesATracksVersionOnlyIfItChangesATarget() throws IOException {
    add("Vocals", "Vocals").add("Kick", "drums");
    CatalogEntry unmapped = entry().withMapping(StemMapping.NONE);
    String drums = "stems: {drums: [drums]}, rest: band";

    assertThat(version(VOCALS, entry())).isEqualTo(version(VOCALS, unmapped));
    assertThat(version(drums, entry())).isNotEqualTo(version(drums, unmapped));
  }
}
