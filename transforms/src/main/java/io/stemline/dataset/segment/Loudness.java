package io.stemline.dataset.segment;

import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The levels of a mixture and its stems.
 *
 * @param peak the largest absolute sample value in any of the signals
 * @param lufs the mixture's loudness
 * @param rmsDb the RMS level of each stem and the mixture; silent signals are omitted
 * @param activeShare the fraction of the time that each stem, and the mixture, is active
 */
public record Loudness(
    double peak,
    @Nullable Double lufs,
    Map<String, Double> rmsDb,
    Map<String, Double> activeShare) {
  /** Returns the levels after applying a gain. The active fractions are not recomputed. */
  public Loudness times(float gain) {
    double db = 20 * Math.log10(gain);
    Map<String, Double> scaled = new TreeMap<>(rmsDb);
    scaled.replaceAll((name, level) -> level + db);
    return new Loudness(peak * gain, lufs == null ? null : lufs + db, scaled, activeShare);
  }
}
