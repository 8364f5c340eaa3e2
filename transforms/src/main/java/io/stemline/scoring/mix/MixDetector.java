package io.stemline.scoring.mix;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.recording.Recording;
import io.stemline.audio.recording.RecordingSum;
import io.stemline.core.error.ReadErrors;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Finds the recordings of a track that are mixes of its other recordings, such as a master or a
 * drum bus. A mix may have any gain for each part, and moderate limiting and lossy coding. It must
 * be aligned in time with its parts.
 */
public final class MixDetector {
  /** A mix and two parts. */
  public static final int MIN_SOURCES = 3;

  /** The largest fraction of a mix's energy that its parts may leave unexplained. */
  private static final double MAX_RESIDUAL = 0.1;

  /**
   * How much of the residual of the closest single recording may remain when all are used. Among
   * copies or microphones that differ by equal amounts, at least half remains.
   */
  private static final double MAX_RESIDUAL_RATIO = 0.4;

  /** Recordings that differ by less than this fraction of their energy are copies. */
  private static final double COPY_RESIDUAL = 1e-3;

  /** The smallest fraction of a mix's energy for which a recording is named as its part. */
  private static final double MIN_PART_ENERGY = 1e-4;

  /**
   * A recording that must be left out of the stems, because its parts are already in them.
   *
   * @param whole whether it contains all other recordings; false for a bus or another submix
   */
  public record Mix(Recording recording, List<Recording> parts, boolean whole) {
    public String warning() {
      String contents =
          whole
              ? "the mix of the other files"
              : parts.stream()
                  .map(Mix::quoted)
                  .collect(Collectors.joining(", ", "a submix of ", ""));
      return "%s was left out of the stems, because its audio is %s"
          .formatted(quoted(recording), contents);
    }

    private static String quoted(Recording recording) {
      String name = '"' + recording.location().name() + '"';
      return recording.stream() == null ? name : name + " (stream " + recording.stream() + ")";
    }
  }

  private final List<Recording> recordings;
  private final double[][] correlations;

  private MixDetector(List<Recording> recordings, List<Sketch> sketches) {
    this.recordings = recordings;
    double[] norms = sketches.stream().mapToDouble(one -> Math.sqrt(one.dot(one))).toArray();
    correlations = new double[norms.length][norms.length];
    for (int i = 0; i < norms.length; i++) {
      for (int j = 0; j <= i; j++) {
        correlations[i][j] = sketches.get(i).dot(sketches.get(j)) / (norms[i] * norms[j]);
        correlations[j][i] = correlations[i][j];
      }
    }
  }

  /**
   * Decodes each source once, and returns the mixes in the order of the sources. A source that is
   * missing or invalid is skipped, and is reported by the code that needs its audio.
   *
   * @param onSeconds receives the seconds of the current source that have been decoded
   * @throws IOException if a source cannot be read for a reason that may be transient
   */
  public static List<Mix> find(
      Storage storage, List<Recording> sources, Excerpt excerpt, DoubleConsumer onSeconds)
      throws IOException {
    if (sources.size() < MIN_SOURCES) {
      return List.of();
    }
    List<Recording> audible = new ArrayList<>();
    List<Sketch> sketches = new ArrayList<>();
    for (Recording source : sources) {
      try (RecordingSum audio = RecordingSum.open(storage, List.of(source), excerpt)) {
        Sketch sketch = Sketch.of(audio, audio.sampleRate(), onSeconds);
        if (sketch.hasSignal()) {
          audible.add(source);
          sketches.add(sketch);
        }
      } catch (TrackException e) {
        if (ReadErrors.isTransient(e) || Thread.currentThread().isInterrupted()) {
          throw source.inputError(e);
        }
      }
    }
    return new MixDetector(audible, sketches).mixes();
  }

  private List<Mix> mixes() {
    List<Integer> all = IntStream.range(0, recordings.size()).boxed().toList();
    List<Integer> suspects = all.stream().filter(index -> isSuspect(index, all)).toList();
    List<Integer> stems = all.stream().filter(index -> !suspects.contains(index)).toList();
    // No sound may be lost, so the recordings that stay must explain each one that is left out.
    return suspects.stream()
        .flatMap(index -> fitAsMix(index, stems).map(fit -> describe(index, fit, stems)).stream())
        .toList();
  }

  /** Another version of the same mix hides the parts, so close matches are set aside in turn. */
  private boolean isSuspect(int target, List<Integer> all) {
    List<Integer> others = new ArrayList<>(all);
    others.remove(Integer.valueOf(target));
    others.sort(Comparator.comparingDouble(other -> residualOfPair(target, other)));
    while (fitAsMix(target, others).isEmpty()) {
      if (others.isEmpty() || residualOfPair(target, others.remove(0)) > 2 * MAX_RESIDUAL) {
        return false;
      }
    }
    return true;
  }

  /** Returns the fit if several of the signals together explain the target, and no one does. */
  private Optional<MixFit> fitAsMix(int target, List<Integer> signals) {
    double closest =
        signals.stream().mapToDouble(other -> residualOfPair(target, other)).min().orElse(0);
    if (closest < COPY_RESIDUAL) {
      return Optional.empty();
    }
    return Optional.of(MixFit.of(correlations, target, signals))
        .filter(fit -> fit.residual() <= Math.min(MAX_RESIDUAL, MAX_RESIDUAL_RATIO * closest));
  }

  private double residualOfPair(int target, int other) {
    double correlation = Math.max(0, correlations[target][other]);
    return 1 - correlation * correlation;
  }

  private Mix describe(int target, MixFit fit, List<Integer> stems) {
    // A recording that is not in the mix still explains a little of the residual by chance.
    double minGain = Math.sqrt(Math.max(MIN_PART_ENERGY, fit.residual() / 200));
    List<Integer> parts = stems.stream().filter(stem -> fit.gains()[stem] >= minGain).toList();
    boolean whole =
        stems.stream()
            .allMatch(
                stem -> parts.stream().anyMatch(part -> residualOfPair(stem, part) < MAX_RESIDUAL));
    return new Mix(recordings.get(target), parts.stream().map(recordings::get).toList(), whole);
  }
}
