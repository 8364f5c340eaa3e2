package io.stemline.separation.registry;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/**
 * The settings that Ultimate Vocal Remover (UVR) lists for an MDX-Net. The graph lacks them.
 *
 * @param stems the network's stem, followed by the residual stem
 */
record UvrModel(int fftSize, double compensate, List<String> stems) {
  private static final int HASHED_BYTES = 10_240_000;

  /** UVR identifies a file by the MD5 hash of its last bytes. */
  static String hashOf(Path graph) throws IOException {
    try (InputStream in = Files.newInputStream(graph)) {
      in.skipNBytes(Math.max(0, Files.size(graph) - HASHED_BYTES));
      return HexFormat.of().formatHex(MessageDigest.getInstance("MD5").digest(in.readAllBytes()));
    } catch (NoSuchAlgorithmException e) {
      throw new IOException("this Java runtime has no MD5", e);
    }
  }

  /** Looks up a model by hash, or else by the name in the metadata of sherpa-onnx's copies. */
  static Optional<UvrModel> find(String hash, String name) throws IOException {
    try (InputStream in =
        Objects.requireNonNull(UvrModel.class.getResourceAsStream("uvr-models.txt"))) {
      List<List<String>> rows =
          new String(in.readAllBytes(), StandardCharsets.UTF_8)
              .lines()
              .filter(line -> !line.startsWith("#"))
              .map(line -> List.of(line.split(" +", -1)))
              .toList();
      return rows.stream()
          .filter(row -> row.get(0).equals(hash))
          .findAny()
          .or(() -> rows.stream().filter(row -> row.indexOf(name) == 4).findAny())
          .map(
              row ->
                  new UvrModel(
                      Integer.parseInt(row.get(1)),
                      Double.parseDouble(row.get(2)),
                      List.of(row.get(3).split(",", -1))));
    }
  }
}
