package io.stemline.separation.engine;

import io.stemline.core.serialization.StateFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The cached result of preparing a graph, for one set of tensor shapes and one runtime version.
 *
 * @param optimizedBytes the size of the optimized files; 0 if the original graph is to be run
 * @param optimizedCrc32 the checksum of those files, which detects a damaged cache
 * @param fftSize the size of the STFT that was taken out of the optimized graph, if any
 * @param rejection why an optimized graph is not used, if one was attempted
 */
record PreparedGraph(
    int formatVersion,
    MemoryFootprint footprint,
    long optimizedBytes,
    long optimizedCrc32,
    @Nullable Integer fftSize,
    @Nullable String rejection) {
  static final int FORMAT_VERSION = 1;

  /** Empty if the file is missing or damaged. */
  static Optional<PreparedGraph> read(Path file) throws IOException {
    return Files.isRegularFile(file)
        ? StateFiles.parse(
            Files.readAllBytes(file), file, PreparedGraph.class, FORMAT_VERSION, "footprint")
        : Optional.empty();
  }

  boolean isOptimized() {
    return optimizedBytes > 0;
  }
}
