package io.stemline.options;

import io.stemline.separation.onnx.DeviceChoice;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that decide where the net runs. Changing them redoes no track. */
public final class DeviceOptions {
  private static final int LARGEST_BATCH = 64;

  @Option(
      names = {"-d", "--device"},
      paramLabel = "DEVICE",
      description = "auto (default), cpu, cuda or cuda:N.")
  String device = "auto";

  @Option(
      names = "--batch-size",
      paramLabel = "N",
      description = "Chunks in one run of the net. Default: 8 on a GPU, 1 on a CPU.")
  @Nullable Integer batchSize;

  public DeviceChoice device() {
    return DeviceChoice.parse(device);
  }

  public @Nullable Integer batchSize() {
    OptionValidation.require("--batch-size", batchSize, 1, LARGEST_BATCH);
    return batchSize;
  }
}
