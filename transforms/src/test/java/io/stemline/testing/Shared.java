package io.stemline.testing;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Files;
import java.nio.file.Path;

/** The repository's files, and the real recordings that may lie beside it. */
public final class Shared {
  private Shared() {}

  /** A path in the repository. */
  public static Path inRepository(String path) {
    return Path.of(System.getProperty("stemline.root", "..")).toAbsolutePath().resolve(path);
  }

  /** A path below {@code ../shared}. Skips the test when it is absent. */
  public static Path path(String path) {
    Path file = inRepository("../shared").resolve(path).normalize();
    assumeTrue(Files.exists(file), () -> "needs " + file + ", which is not part of the repository");
    return file;
  }
}
