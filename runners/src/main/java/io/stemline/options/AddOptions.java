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
      description = "Default: the descriptor's name, or the graph's file name.")
  @Nullable String name;

  @Option(
      names = "--like",
      paramLabel = "MODEL",
      description = "Run the graph as this model is run: its family, rate, stems and host.")
  @Nullable String like;

  @Option(
      names = "--stems",
      split = ",",
      paramLabel = "STEM",
      description = "The net's stems in its order, and at most one more, for the rest.")
  List<String> stems = new ArrayList<>();

  @Option(
      names = "--rest",
      paramLabel = "STEM",
      description = "The stem that is the input less the others. Default: other, or the last.")
  @Nullable String rest;

  @Option(names = "--sample-rate", paramLabel = "HZ", description = "The rate that the net takes.")
  @Nullable Integer sampleRate;

  @Option(
      names = "--standardise",
      description = "Feed each track with mean 0 and deviation 1, as Demucs does.")
  @Nullable Boolean standardise;

  @Option(
      names = "--host",
      paramLabel = "KEY=VALUE",
      description = "A setting of the family, such as fft_size=6144. May repeat.")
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
