package io.stemline.scoring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.stemline.core.parquet.Scores;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Estimates here are their references plus noise 20 dB below them, so their SDR is known. */
class ScorerTest {
  private static final int RATE = 4000;
  private static final int FRAMES = 10_000;
  private static final float[][] A = Signals.noise(1, FRAMES, 0.2, 1);
  private static final float[][] B = Signals.noise(1, FRAMES, 0.2, 2);
  private static final float[][] C = Signals.noise(1, FRAMES, 0.2, 3);
  private static final float[][] SILENCE = new float[1][FRAMES];

  private ScoredTrack track;
  private Path folder;

  @BeforeEach
  void start(@TempDir Path temporary) {
    folder = temporary;
    track = new ScoredTrack(folder, RATE);
  }

  private static float[][] noisy(float[][] signal) {
    return Signals.sum(signal, Signals.noise(1, FRAMES, 0.02, 9));
  }

  private static void assertSdr(Scorer.Result result, String stem, double db) {
    assertThat(result.scores().get(stem).sdr()).as(stem).isCloseTo(db, within(0.2));
  }

  @Test
  void theAccompanimentIsEverythingExceptTheVocals() throws IOException {
    track.reference("Vocals", A).reference("drums", B).reference("other", C);
    Scorer.Result result =
        track
            .estimate("vocals", noisy(A))
            .estimate("instrumental", noisy(Signals.sum(B, C)))
            .score();

    assertSdr(result, "vocals", 20);
    assertSdr(result, "instrumental", 23);
    assertThat(result.warnings()).isEmpty();
  }

  @Test
  void withOnlyAVocalReferenceTheAccompanimentIsTheRestOfTheMixture() throws IOException {
    track.mixture(Signals.sum(A, B)).reference("vocals", A);

    assertSdr(track.estimate("no_vocals", noisy(B)).score(), "no_vocals", 20);
  }

  @Test
  void aStemAloneGetsTheScoresThatItHasBesideTheOthers() throws IOException {
    track.reference("vocals", A).reference("accompaniment", B).estimate("vocals", noisy(A));
    Scores alone = track.score().scores().get("vocals");

    assertThat(alone.sirMedian()).isNotNull();
    assertThat(track.estimate("accompaniment", noisy(B)).score().scores().get("vocals"))
        .isEqualTo(alone);
  }

  @Test
  void anAccompanimentBesideItsPartsIsNotAddedToTheMixtureTwice() throws IOException {
    track.reference("vocals", A).reference("other", B).reference("accompaniment", B);

    assertThat(track.estimate("vocals", noisy(A)).score().scores().get("vocals").siSdrGain())
        .isCloseTo(20, within(0.3));
  }

  @Test
  void guitarAndPianoJoinOtherWhenTheReferencesLackThem() throws IOException {
    track.reference("vocals", A).reference("other", Signals.sum(B, C));
    track.estimate("vocals", noisy(A)).estimate("other", noisy(SILENCE));
    Scorer.Result result = track.estimate("guitar", B).estimate("piano", C).score();

    assertSdr(result, "other", 23);
    assertThat(result.scores()).containsOnlyKeys("vocals", "other");
    assertThat(result.warnings()).containsExactly("the scores of other include guitar and piano");
  }

  @Test
  void anOtherBesideOneReferenceHoldsTheDrumsToo() throws IOException {
    track.reference("vocals", A).reference("other", Signals.sum(B, C));

    assertSdr(
        track.estimate("vocals", A).estimate("drums", B).estimate("other", noisy(C)).score(),
        "other",
        23);
  }

  @Test
  void aStemThatTheReferencesLackIsStillPartOfTheAccompaniment() throws IOException {
    track.mixture(Signals.sum(A, Signals.sum(B, C))).reference("vocals", A).reference("other", B);

    assertSdr(
        track.estimate("accompaniment", noisy(Signals.sum(B, C))).score(), "accompaniment", 23);
  }

  @Test
  void aVoiceOfAnUnknownNameIsInTheMixtureAndInNoAccompaniment() throws IOException {
    track.reference("lead", A).reference("instrumental", B).estimate("accompaniment", noisy(B));
    assertThat(track.score().scores().get("accompaniment").siSdrGain()).isCloseTo(20, within(0.3));

    ScoredTrack parts = new ScoredTrack(folder, RATE).reference("lead", A).reference("other", B);
    assertThat(parts.estimate("accompaniment", B).score().warnings())
        .containsExactly("there is no reference for accompaniment");
  }

  @Test
  void otherIsNotScoredWithoutTheStemsThatWouldJoinIt() throws IOException {
    track.offered = List.of("vocals", "other", "guitar");
    Scorer.Result result =
        track.reference("vocals", A).reference("other", B).estimate("other", B).score();

    assertThat(result.scores()).isEmpty();
    assertThat(result.warnings()).contains("other cannot be scored without guitar");
  }

  @Test
  void referencesThatTheModelDoesNotTellApartJoinOther() throws IOException {
    track.reference("vocals", A).reference("guitar", B).reference("other", C);
    track.estimate("vocals", noisy(A)).estimate("bass", noisy(SILENCE));
    Scorer.Result result = track.estimate("other", noisy(Signals.sum(B, C))).score();

    assertSdr(result, "other", 23);
    assertThat(result.warnings()).containsExactly("there is no reference for bass");
  }

  @Test
  void speakersAreMatchedByTheBestPermutation() throws IOException {
    track.reference("s1", A).reference("s2", B).reference("s3", C);
    track
        .estimate("speaker1", noisy(C))
        .estimate("speaker2", noisy(A))
        .estimate("speaker3", noisy(B));
    Scorer.Result result = track.score();

    List.of("speaker1", "speaker2", "speaker3").forEach(stem -> assertSdr(result, stem, 20));
  }

  @Test
  void theGainThatKeptTheStemsFromClippingIsUndone() throws IOException {
    track.gain = 0.1;
    float[][] quiet = noisy(Signals.noise(1, FRAMES, 0.2, 1));
    track.reference("vocals", Signals.noise(1, FRAMES, 2, 1)).reference("other", B);

    assertSdr(track.estimate("vocals", quiet).score(), "vocals", 20);
  }

  @Test
  void aReferenceThatIsMissingOrOfAnotherLengthIsNamedAndTheOthersAreScored() throws IOException {
    track.mixture(Signals.sum(A, Signals.sum(B, C))).reference("vocals", A);
    track.reference("drums", Signals.resized(B, FRAMES - 1)).reference("bass", C);
    Files.delete(folder.resolve("references/bass.wav"));
    Scorer.Result result =
        track.estimate("vocals", noisy(A)).estimate("drums", B).estimate("bass", C).score();

    assertThat(result.scores()).containsOnlyKeys("vocals");
    assertThat(String.join("\n", result.warnings()))
        .contains("bass.wav was left out, as there is no such file", "drums.wav has 9999 frames");
  }

  @Test
  void stemsOfDifferentLengthsCannotBeSummed() throws IOException {
    track.reference("vocals", A).reference("other", Signals.resized(B, 9000)).estimate("vocals", A);

    assertThatThrownBy(track::score).hasMessageContainingAll("other.wav", "vocals.wav", "length");
  }

  @Test
  void aSilentReferenceOrEstimateMakesOnlyItsUndefinedScoresNull() throws IOException {
    track.reference("vocals", SILENCE).reference("drums", A).reference("bass", B);
    track.estimate("vocals", noisy(SILENCE)).estimate("drums", noisy(A)).estimate("bass", SILENCE);
    Map<String, Scores> scores = track.score().scores();

    assertThat(scores.get("vocals"))
        .hasAllNullFieldsOrPropertiesExcept(
            "l1Snr", "stftL1Snr", "levelErrorDb", "logMagnitudeDistance");
    assertThat(scores.get("bass").sdr()).isZero();
    assertThat(scores.get("bass").sdrMedian()).isNull();
    assertThat(scores.get("drums").sdrMedian()).isCloseTo(20, within(0.3));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 300, 600})
  void aVeryShortTrackGetsOnlyTheDefinedScores(int frames) throws IOException {
    track
        .reference("vocals", Signals.resized(A, frames))
        .reference("other", Signals.resized(B, frames));
    Scores scores =
        track.estimate("vocals", Signals.resized(noisy(A), frames)).score().scores().get("vocals");

    assertThat(scores.sdrMedian()).isCloseTo(scores.sdr(), within(1e-9));
    assertThat(scores.stftL1Snr() != null).isEqualTo(frames >= 512);
    assertThat(scores.spectralConvergence()).isNull();
  }

  @Test
  void aStereoEstimateAtAnotherRateIsConverted() throws IOException {
    track.reference("vocals", Signals.tone(1, FRAMES, RATE, 300, 0.2)).reference("other", B);
    Scorer.Result result =
        track
            .estimate("vocals", Signals.tone(2, 2 * FRAMES, 2 * RATE, 300, 0.18), 2 * RATE)
            .score();

    assertSdr(result, "vocals", 20);
    assertThat(result.warnings()).singleElement().asString().contains("at the mixture's rate");
  }

  @Test
  void theHardestStretchIsWhereTheErrorIs() throws IOException {
    float[][] vocals = Signals.noise(1, 60 * RATE, 0.2, 1);
    float[][] estimate = Signals.resized(vocals, 60 * RATE);
    Arrays.fill(estimate[0], 41 * RATE, 43 * RATE, 0);
    track.reference("vocals", vocals).reference("other", Signals.noise(1, 60 * RATE, 0.2, 2));

    assertThat(track.estimate("vocals", estimate).score().worstPassageStartS().get("vocals"))
        .isBetween(35.0, 41.0);
  }

  @Test
  void oneInstrumentBesideAMixtureIsNoReferenceForOther() throws IOException {
    track.mixture(Signals.sum(A, Signals.sum(B, C))).reference("vocals", A).reference("piano", B);
    track
        .estimate("vocals", noisy(A))
        .estimate("drums", SILENCE)
        .estimate("other", Signals.sum(B, C));

    assertThat(track.score().scores()).containsOnlyKeys("vocals");
  }

  @Test
  void drumsMayBeInsideAnOtherThatStandsBesideOneReference() throws IOException {
    track.reference("vocals", A).reference("other", Signals.sum(B, C));

    assertThat(track.estimate("no_drums", Signals.sum(A, B)).score().warnings())
        .containsExactly("there is no reference for no_drums");
  }
}
