package io.stemline.scoring;

import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.recording.DecodedAudio;
import io.stemline.audio.recording.Spool;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** Detects a mixture, such as a master, that is a louder or quieter mix of the references. */
final class MixtureLevel {
  /** Below this fraction of the mixture's energy, the references may just be incomplete. */
  private static final double MIN_EXPLAINED = 0.9;

  private static final double MIN_DIFFERENCE_DB = 1;

  private MixtureLevel() {}

  /** A warning if the mixture is mostly the given sum of references, but at another level. */
  static Optional<String> warning(SignalAligner aligner, Map<DecodedAudio, Float> references)
      throws IOException {
    if (references.isEmpty()) {
      return Optional.empty();
    }
    int channels = aligner.channels();
    float[][] block = new float[2 * channels][Spool.BLOCK_FRAMES];
    double mixtureEnergy = 0;
    double sumEnergy = 0;
    double product = 0;
    try (AudioStream stream = aligner.open(List.of(aligner.mixture(), references))) {
      for (int count; (count = stream.read(block, 0, Spool.BLOCK_FRAMES)) > 0; ) {
        for (int c = 0; c < channels; c++) {
          for (int i = 0; i < count; i++) {
            double mixture = block[c][i];
            double sum = block[channels + c][i];
            mixtureEnergy += mixture * mixture;
            sumEnergy += sum * sum;
            product += mixture * sum;
          }
        }
      }
    }
    if (product * product <= MIN_EXPLAINED * mixtureEnergy * sumEnergy) {
      return Optional.empty();
    }
    double gainDb = 20 * Math.log10(Math.abs(product) / sumEnergy);
    if (Math.abs(gainDb) < MIN_DIFFERENCE_DB) {
      return Optional.empty();
    }
    return Optional.of(
        String.format(
            Locale.ROOT,
            "its mixture is %.1f dB %s than the sum of its references, which distorts the scores; to"
                + " separate the sum instead, map the mixture to ignore in the --stem-map file",
            Math.abs(gainDb),
            gainDb > 0 ? "louder" : "quieter"));
  }
}
