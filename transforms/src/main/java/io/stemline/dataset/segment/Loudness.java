package io.stemline.dataset.segment;

import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The levels of a mixture and its stems.
 *
 * @param peak the largest magnitude in any of them
 * @param rmsDb by stem and for the mixture; one that is silent is left out
 * @param activeShare by stem and for the mixture
 */
public record Loudness(
    double peak,
    @Nullable Double lufs,
    Map<String, Double> rmsDb,
    Map<String, Double> activeShare) {
  /** After a gain. What counts as active stays as it was. */
  public Loudness times(float gain) {
    double db = 20 * Math.log10(gain);
    Map<String, Double> scaled = new TreeMap<>(rmsDb);
    scaled.replaceAll((name, level) -> level + db);
    return new Loudness(peak * gain, lufs == null ? null : lufs + db, scaled, activeShare);
  }
}
