package io.stemline.options;

import io.stemline.separation.onnx.DeviceChoice;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/**
 * The options that select the device for inference. Changing them does not redo finished tracks.
 */
public final class DeviceOptions {
  private static final int MAX_BATCH_SIZE = 64;

  @Option(
      names = {"-d", "--device"},
      paramLabel = "DEVICE",
      description = "Where the model runs: auto (default), cpu, cuda or cuda:N.")
  String device = "auto";

  @Option(
      names = "--batch-size",
      paramLabel = "N",
      description = "Audio chunks per inference call. Default: 8 on a GPU, 1 on a CPU.")
  @Nullable Integer batchSize;

  public DeviceChoice device() {
    return DeviceChoice.parse(device);
  }

  public @Nullable Integer batchSize() {
    OptionValidation.requireRange("--batch-size", batchSize, 1, MAX_BATCH_SIZE);
    return batchSize;
  }
}
