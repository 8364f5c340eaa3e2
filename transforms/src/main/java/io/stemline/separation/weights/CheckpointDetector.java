package io.stemline.separation.weights;

import io.stemline.separation.DescriptorChecks;
import io.stemline.core.error.UsageException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;

/**
 * Tells PyTorch's checkpoints, most of which are pickles and can run code, so as to refuse them.
 */
public final class CheckpointDetector {
  private static final Pattern NAME =
      Pattern.compile("(?is).*\\.(pt|pth|pth\\.tar|th|ckpt|chpt|pkl|pickle|safetensors)");

  /** A pickle of protocol 2 to 5, or the zip of torch.save, whose first entry is one. */
  private static final Pattern START =
      Pattern.compile("(?s)\\x80[\\x02-\\x05]|PK\\x03\\x04.*data\\.pkl");

  private static final int START_BYTES = 512;

  private CheckpointDetector() {}

  /** Refuses a user's word that names a checkpoint. */
  public static void rejectName(String name) {
    if (NAME.matcher(name).matches()) {
      throw new UsageException(message(name) + ".");
    }
  }

  /** Refuses a checkpoint, whatever it is called. Only its first bytes are read. */
  public static void reject(Path file) throws IOException {
    rejectName(file.toString());
    try (InputStream in = Files.newInputStream(file)) {
      String start = new String(in.readNBytes(START_BYTES), StandardCharsets.ISO_8859_1);
      if (START.matcher(start).lookingAt()) {
        throw new UsageException(message(file.toString()) + ".");
      }
    }
  }

  /** For a name in a descriptor, with the exception that its parser reports. */
  public static void requireNone(String name) {
    DescriptorChecks.require(!NAME.matcher(name).matches(), message(name));
  }

  private static String message(String name) {
    return name
        + " is a PyTorch checkpoint. Stemline loads and fetches none, since a pickle can run code."
        + " Turn it into an ONNX graph with 'scripts/tool export'";
  }
}
