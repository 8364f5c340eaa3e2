package io.stemline.catalog.stems;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.catalog.stems.StemLabel.Basis;
import io.stemline.catalog.stems.StemLabel.Side;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StemClassifierTest {
  private static final StemClassifier CLASSIFIER = new StemClassifier(StemMap.NONE);

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          vocals | 01_Lead Vox; BGV; BVs; Backing Vocals; 23_LeadVoxDT2; LEADVOX; bgvox_take3; Vocal Reverb
          vocals | Tom Vox; Vox No FX; Vocal Mix; Chœur Voix; Harmonies; Vox No 2; ldvoc; Vox Room
          drums | Kick; Bass Drum; BassDrum; Drum Mix; 03_HiHat; OHL; OHs Drums; Tom2; Tom; kickin; Ride Bell
          drums | Synth Drums; Drums no kick; 808 Kick; Snare Top.02; Percussão
          bass | Bass DI; Synth Bass; Bass Gtr; 07_BassAmp; Double Bass; 808; Sub; Upright Bass
          guitar | Vox AC30 Gtr; ElecGtr1; Lead Guitar; Harmony Gtr; Acoustic; 12 String Guitar; EGtr
          piano | Grand Piano; Upright Piano; Rhodes; Piano Left Hand
          other | Bass Clarinet; Bassoon; Organ Lead; Lead Synth; Alto Sax; Steel Drums; Strings; FX
          mixture | Master; Final Mix v2; 00_Full Mix; Stereo Out
          accompaniment | No Vocals; Mix (no vox); Instrumental Mix; 02 Backing Track
          no_drums | Mix minus drums
          ambiguous | Lead; Harmony; Backing; Room; Gtr+Vox; Synth Choir; Vox Amp; Tom Lead; Lead FX; Alto
          ambiguous | Jane Mix; Lead Mix; Room Mix; No Kick; Mix no lead vox; Vocal Up Mix; Click; Ohs
          unknown | Zorp; 22bb; Audio 3; Tomorrow; Bassett; Voxel; 01; -
          """)
  void readsNamesAsStudiosMeanThem(String expected, String names) {
    for (String name : names.split("; ", -1)) {
      assertThat(stems("song", name)).as(name).containsExactly(expected);
    }
  }

  @Test
  void keepsTheMeaningOfStandardNames() {
    assertThat(stems("song", "Clean", "mix_both", "s1", "Voice", "no_bass", "effects", "noise"))
        .containsExactly("speech", "mixture", "s1", "vocals", "no_bass", "effects", "noise");
  }

  @Test
  void ignoresTheSongsTitle() {
    assertThat(stems("rock/Bass Anthem", "Bass Anthem - Vox")).containsExactly("vocals");
    assertThat(stems("Bass Anthem (2019)", "Vox_BassAnthem")).containsExactly("vocals");
    assertThat(stems("x", "1 No Voice Today Bass", "2 No Voice Today Tom", "No Voice Today", "Mix"))
        .containsExactly("bass", "drums", "ambiguous", "mixture");
    assertThat(stems("x", "Piano - Vox", "Piano - Kick", "Piano - Bass"))
        .containsExactly("vocals", "drums", "bass");
  }

  @Test
  void takesTheOnlyFileWithTheTitleAsTheMix() {
    assertThat(stems("Night Drive", "Night Drive Joe Mix", "Jane Mix", "Kick"))
        .containsExactly("mixture", "ambiguous", "drums");
  }

  @Test
  void keepsAPrefixThatNamesTheStem() {
    assertThat(stems("Bass", "Bass Gtr", "Bass Synth")).containsOnly("bass");
    assertThat(stems("x", "Jane Vox Lead", "Jane Vox Tom")).containsOnly("vocals");
    assertThat(stems("x", "Zorp Bass Gtr", "Zorp Bass Synth", "Zorp Vox"))
        .containsExactly("bass", "bass", "vocals");
  }

  @Test
  void takesARoomMicrophoneAsDrumsOnlyBesideDrums() {
    assertThat(stems("song", "Kick", "Room L")).containsOnly("drums");
    assertThat(stems("song", "Vox", "Room L")).containsExactly("vocals", "ambiguous");
  }

  @Test
  void givesBothSidesOfAPairOneSource() {
    Map<String, StemLabel> labels =
        CLASSIFIER.classify(
            "song", List.of("04_OH.L", "05_OH.R", "Gtr1Left", "Gtr2Right", "Piano L-R", "Guitar"));
    assertThat(labels.values())
        .extracting(StemLabel::side)
        .containsExactly(Side.LEFT, Side.RIGHT, Side.LEFT, Side.RIGHT, null, null);
    assertThat(labels.values())
        .extracting(StemLabel::source)
        .containsExactly("oh", "oh", "gtr 1", "gtr 2", "Piano L-R", "Guitar");
  }

  @Test
  void advisesTheLineToAdd() {
    assertThat(CLASSIFIER.classify("song", List.of("03 Lead")).values())
        .extracting(label -> label.advice("03 Lead"))
        .containsExactly(
            "the stem name \"03 Lead\" is ambiguous (vocals or guitar); listen to it, and add"
                + " \"03 Lead = <stem>\" to the --stem-map file, with a stem such as vocals");
  }

  private static List<String> stems(String track, String... names) {
    return CLASSIFIER.classify(track, List.of(names)).values().stream()
        .map(l -> l.isCertain() ? l.stem() : l.basis() == Basis.UNKNOWN ? "unknown" : "ambiguous")
        .toList();
  }
}
