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
 * What Ultimate Vocal Remover lists for an MDX-Net, which its graph does not tell.
 *
 * @param stems the net's, and the rest
 */
record UvrModel(int fftSize, double compensate, List<String> stems) {
  private static final int HASHED_BYTES = 10_240_000;

  /** UVR knows a file by the MD5 of its end. */
  static String hashOf(Path graph) throws IOException {
    try (InputStream in = Files.newInputStream(graph)) {
      in.skipNBytes(Math.max(0, Files.size(graph) - HASHED_BYTES));
      return HexFormat.of().formatHex(MessageDigest.getInstance("MD5").digest(in.readAllBytes()));
    } catch (NoSuchAlgorithmException e) {
      throw new IOException("this Java runtime has no MD5", e);
    }
  }

  /** By hash; else by name, which sherpa-onnx's copies keep in their metadata. */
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
