package io.stemline.separation.onnx;

import io.stemline.core.error.UsageException;
import java.io.Serializable;
import java.util.Locale;

/**
 * The device that a user asks for. Each worker resolves it against its own machine.
 *
 * @param index which of the visible GPUs, from 0
 */
public record DeviceChoice(Kind kind, int index) implements Serializable {
  public static final DeviceChoice AUTO = new DeviceChoice(Kind.AUTO, 0);

  /** The values of {@code --device}. */
  public enum Kind {
    AUTO,
    CPU,
    CUDA
  }

  /** Reads {@code auto}, {@code cpu}, {@code cuda} or {@code cuda:N}. */
  public static DeviceChoice parse(String text) {
    String word = text.toUpperCase(Locale.ROOT);
    if (!word.matches("AUTO|CPU|CUDA(:\\d{1,3})?")) {
      throw new UsageException(
          "--device is \"" + text + "\", but must be auto, cpu, cuda or cuda:N, such as cuda:1.");
    }
    String[] parts = word.split(":", 2);
    return new DeviceChoice(
        Kind.valueOf(parts[0]), parts.length == 1 ? 0 : Integer.parseInt(parts[1]));
  }
}
