package io.stemline.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.Model;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;

/**
 * A tiny net, and what its authors' code made of an input: see {@code scripts/tool net-fixtures}.
 */
public record StoredCase(Path folder, String name) {
  private static final double MATCH_DB = 60;

  /** The case {@code name} among those of one module of {@code nets/cases}. */
  public static StoredCase of(String module, String name) {
    return new StoredCase(
        Shared.inRepository(
            "transforms/src/test/resources/io/stemline/separation/family/" + module),
        name);
  }

  public Path descriptor() {
    return folder.resolve(name + ".json");
  }

  public Model model() {
    return TinyModels.read(descriptor());
  }

  /** The worst stem's agreement with the stored one, in dB. */
  public double agreementDb(Model model, InferenceOptions tuning) throws IOException {
    AudioFiles.Decoded input = AudioFiles.read(folder.resolve(name + "-input.wav"));
    Map<String, float[][]> stems =
        Engines.separate(model, tuning, input.samples(), input.sampleRate(), false);
    double worst = Double.POSITIVE_INFINITY;
    for (String stem : model.descriptor().stems()) {
      float[][] stored = AudioFiles.read(folder.resolve(name + "-" + stem + ".wav")).samples();
      worst = Math.min(worst, Signals.snrDb(stored, stems.get(stem)));
    }
    return worst;
  }

  public void assertMatches() throws IOException {
    assertThat(agreementDb(model(), InferenceOptions.NONE)).as(name).isGreaterThan(MATCH_DB);
  }
}
