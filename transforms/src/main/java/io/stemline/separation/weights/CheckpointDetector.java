package io.stemline.separation.weights;

import io.stemline.core.error.UsageException;
import io.stemline.separation.DescriptorChecks;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;

/** Detects and rejects PyTorch checkpoints. Most are pickles, which can run arbitrary code. */
public final class CheckpointDetector {
  private static final Pattern NAME =
      Pattern.compile("(?is).*\\.(pt|pth|pth\\.tar|th|ckpt|chpt|pkl|pickle|safetensors)");

  /** Matches a pickle of protocol 2 to 5, or a torch.save zip, whose first entry is a pickle. */
  private static final Pattern START =
      Pattern.compile("(?s)\\x80[\\x02-\\x05]|PK\\x03\\x04.*data\\.pkl");

  private static final int START_BYTES = 512;

  private CheckpointDetector() {}

  /** Rejects a command-line argument that has the file extension of a checkpoint. */
  public static void rejectName(String name) {
    if (NAME.matcher(name).matches()) {
      throw new UsageException(message(name) + ".");
    }
  }

  /** Rejects a checkpoint by its name or its content. Only the first bytes are read. */
  public static void reject(Path file) throws IOException {
    rejectName(file.toString());
    try (InputStream in = Files.newInputStream(file)) {
      String start = new String(in.readNBytes(START_BYTES), StandardCharsets.ISO_8859_1);
      if (START.matcher(start).lookingAt()) {
        throw new UsageException(message(file.toString()) + ".");
      }
    }
  }

  /** Rejects a checkpoint name in a descriptor, with the exception that the parser reports. */
  public static void requireNone(String name) {
    DescriptorChecks.require(!NAME.matcher(name).matches(), message(name));
  }

  private static String message(String name) {
    return name
        + " is a PyTorch checkpoint. Stemline never loads or downloads checkpoints, because a pickle can run code."
        + " Turn it into an ONNX graph with 'scripts/tool export'";
  }
}
