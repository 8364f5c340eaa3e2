package io.stemline.model;

import io.stemline.error.Faults;
import io.stemline.error.JobException;
import io.stemline.format.Sha256;
import io.stemline.storage.Location;
import io.stemline.storage.Storage;
import io.stemline.weights.DownloadListener;
import io.stemline.weights.WeightCache;
import io.stemline.weights.WeightFile;
import java.io.IOException;
import java.io.Serializable;
import java.nio.channels.Channels;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A descriptor, and where its graph is.
 *
 * @param folder the folder of a user's descriptor; null for a built-in model
 */
public record Model(ModelDescriptor descriptor, @Nullable Location folder) implements Serializable {
  public String id() {
    return descriptor.name();
  }

  /** The hash of the weights, which are in the graph unless they have a file of their own. */
  public String sha256() {
    WeightFile weights = descriptor.weights();
    return weights == null ? descriptor.graph().sha256() : weights.sha256();
  }

  /** Checks the model's files, fetching what is missing, and returns the local graph to load. */
  public Path fetch(Storage storage, WeightCache cache, DownloadListener listener) {
    try {
      WeightFile weights = descriptor.weights();
      if (weights == null && folder != null) {
        Location graph = folder.resolve(descriptor.graph().file());
        if (!graph.isLocal()) {
          return cachedCopy(graph, storage, cache);
        }
        requireHash(Sha256.of(graph.toPath()));
        return graph.toPath();
      }
      byte[] graph = graphBytes(storage);
      requireHash(Sha256.of(graph));
      cache.fetch(Objects.requireNonNull(weights), listener);
      return cache.putBeside(weights, descriptor.graph().sha256() + ".onnx", graph);
    } catch (IOException e) {
      throw new JobException(
          "Cannot get the files of model " + id() + ": " + Faults.describe(e), e);
    }
  }

  private Path cachedCopy(Location graph, Storage storage, WeightCache cache) throws IOException {
    long bytes =
        storage.stat(graph).orElseThrow(() -> new NoSuchFileException(graph.uri())).bytes();
    if (bytes == 0) {
      throw new IOException(graph + " is empty");
    }
    return cache.copyOnce(
        new WeightFile("graph.onnx", bytes, descriptor.graph().sha256(), List.of()),
        () -> Channels.newInputStream(storage.open(graph)));
  }

  private byte[] graphBytes(Storage storage) throws IOException {
    String file = descriptor.graph().file();
    Optional<byte[]> bytes =
        folder == null ? Models.resource(file) : storage.read(folder.resolve(file));
    return bytes.orElseThrow(() -> new NoSuchFileException(file));
  }

  private void requireHash(String actual) {
    if (!actual.equals(descriptor.graph().sha256())) {
      throw new JobException(
          "The graph %s has the SHA-256 %s, but the descriptor of %s says %s."
              .formatted(descriptor.graph().file(), actual, id(), descriptor.graph().sha256()));
    }
  }
}
