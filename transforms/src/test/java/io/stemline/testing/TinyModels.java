package io.stemline.testing;

import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.LocalStorage;
import io.stemline.separation.model.Model;
import io.stemline.separation.model.Models;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Models small enough for any test. At 8 kHz, {@code low} is all below 1 kHz, and {@code high} is
 * the rest. A chunk is 4,096 frames, about half a second.
 */
public final class TinyModels {
  public static final int RATE = 8000;
  public static final int CHUNK_HOP = 4096;

  private TinyModels() {}

  /** Writes the descriptor {@code tiny.json} and its graph to a folder. */
  public static Path bands(Path folder) throws IOException {
    return write(folder, "tiny-bands.onnx");
  }

  /** The same, but the net gives NaN for a tone whose peak is above 0.8. */
  public static Path nanWhenLoud(Path folder) throws IOException {
    return write(folder, "tiny-nan.onnx");
  }

  public static Model read(Path descriptor) {
    return Models.find(descriptor.toString(), new LocalStorage());
  }

  private static Path write(Path folder, String graph) throws IOException {
    byte[] bytes;
    try (InputStream in = TinyModels.class.getResourceAsStream(graph)) {
      bytes = in.readAllBytes();
    }
    Files.write(Files.createDirectories(folder).resolve(graph), bytes);
    return Files.writeString(
        folder.resolve("tiny.json"),
        """
        {"format_version": 1, "name": "tiny", "revision": 1, "description": "Two bands.",
         "licence": "Apache-2.0", "family": "magnitude", "sample_rate": 8000, "channels": 2,
         "stems": ["low", "high"], "rest": "high", "graph": {"file": "%s", "sha256": "%s"},
         "host": {"fft_size": 256, "fft_hop": 64, "bins": 128, "chunk_frames": 64,
                  "frame_multiple": 16, "mask_exponent": 2, "high_band": "zero"}}
        """
            .formatted(graph, Sha256.of(bytes)));
  }
}
