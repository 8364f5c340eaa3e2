package io.stemline.model;

import io.stemline.error.Faults;
import io.stemline.error.JobException;
import io.stemline.format.Json;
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
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A descriptor, and where its graph is.
 *
 * @param folder the folder of a user's descriptor; null for a built-in model
 * @param members an ensemble's models, in its descriptor's order
 */
public record Model(ModelDescriptor descriptor, @Nullable Location folder, List<Model> members)
    implements Serializable {
  public String id() {
    return descriptor.name();
  }

  /** The hash of the weights, which are in the graph unless they have a file of their own. */
  public String sha256() {
    if (descriptor.isEnsemble()) {
      return Sha256.of(members.stream().map(Model::sha256).collect(Collectors.joining()));
    }
    WeightFile weights = descriptor.weights();
    return weights == null ? graph().sha256() : weights.sha256();
  }

  public boolean isBuiltIn() {
    return folder == null;
  }

  /** The hash of all in the descriptor that bears on the stems. */
  public String behaviourSha256() {
    Map<String, Object> parts = new TreeMap<>();
    parts.put("family", descriptor.family());
    parts.put(
        "format",
        List.of(descriptor.sampleRate(), descriptor.channels(), descriptor.standardise()));
    parts.put("stems", descriptor.netStems());
    parts.put("host", descriptor.host());
    parts.put("graph", descriptor.isEnsemble() ? "" : graph().sha256());
    parts.put(
        "weights", descriptor.members().stream().map(ModelDescriptor.Member::weights).toList());
    parts.put(
        "members",
        members.stream()
            .map(member -> member.isBuiltIn() ? member.id() : member.behaviourSha256())
            .toList());
    return Sha256.of(Json.line(parts));
  }

  private ModelDescriptor.Graph graph() {
    return Objects.requireNonNull(descriptor.graph(), "an ensemble has no graph");
  }

  /** Checks the model's files, fetching what is missing, and returns the local graph to load. */
  public Path fetch(Storage storage, WeightCache cache, DownloadListener listener) {
    try {
      WeightFile weights = descriptor.weights();
      if (weights == null && folder != null) {
        Location graph = folder.resolve(graph().file());
        if (!graph.isLocal()) {
          return cachedCopy(graph, storage, cache);
        }
        requireHash(Sha256.of(graph.toPath()));
        return graph.toPath();
      }
      byte[] graph = graphBytes(storage);
      requireHash(Sha256.of(graph));
      cache.fetch(Objects.requireNonNull(weights), listener);
      return cache.putBeside(weights, graph().sha256() + ".onnx", graph);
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
        new WeightFile("graph.onnx", bytes, graph().sha256(), List.of()),
        () -> Channels.newInputStream(storage.open(graph)));
  }

  private byte[] graphBytes(Storage storage) throws IOException {
    String file = graph().file();
    Optional<byte[]> bytes =
        folder == null ? Models.resource(file) : storage.read(folder.resolve(file));
    return bytes.orElseThrow(() -> new NoSuchFileException(file));
  }

  private void requireHash(String actual) {
    if (!actual.equals(graph().sha256())) {
      throw new JobException(
          "The graph %s has the SHA-256 %s, but the descriptor of %s says %s."
              .formatted(graph().file(), actual, id(), graph().sha256()));
    }
  }
}
