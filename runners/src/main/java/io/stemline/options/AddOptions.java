package io.stemline.options;

import io.stemline.separation.registry.ModelOverrides;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of {@code models add}. */
public final class AddOptions {
  @Option(
      names = "--name",
      paramLabel = "NAME",
      description = "The model's name. Default: the descriptor's name, or the ONNX file's.")
  @Nullable String name;

  @Option(
      names = "--like",
      paramLabel = "MODEL",
      description = "Copy the family, sample rate, stems and --host settings of this model.")
  @Nullable String like;

  @Option(
      names = "--stems",
      split = ",",
      paramLabel = "STEM",
      description = "The model's stems in output order, plus at most one residual stem.")
  List<String> stems = new ArrayList<>();

  @Option(
      names = "--rest",
      paramLabel = "STEM",
      description =
          "The residual stem: the mixture minus the other stems. Default: other, or the last stem.")
  @Nullable String rest;

  @Option(
      names = "--sample-rate",
      paramLabel = "HZ",
      description = "The model's input sample rate.")
  @Nullable Integer sampleRate;

  @Option(
      names = "--standardise",
      description = "Scale each track to mean 0 and standard deviation 1, as Demucs does.")
  @Nullable Boolean standardise;

  @Option(
      names = "--host",
      paramLabel = "KEY=VALUE",
      description = "A pre- or post-processing setting, such as fft_size=6144. Repeatable.")
  Map<String, String> host = new LinkedHashMap<>();

  @Option(
      names = {"--license", "--licence"},
      paramLabel = "TEXT",
      description = "The licence of the weights.")
  @Nullable String licence;

  @Option(names = "--non-commercial", description = "The licence forbids commercial use.")
  boolean nonCommercial;

  public ModelOverrides overrides() {
    return new ModelOverrides(
        name, like, stems, rest, sampleRate, standardise, host, licence, nonCommercial);
  }
}
