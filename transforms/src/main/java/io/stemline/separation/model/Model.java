package io.stemline.separation.model;

import io.stemline.core.error.Exceptions;
import io.stemline.core.error.JobException;
import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.separation.weights.DownloadListener;
import io.stemline.separation.weights.DownloadSource;
import io.stemline.separation.weights.Pins;
import io.stemline.separation.weights.WeightCache;
import io.stemline.separation.weights.WeightFile;
import java.io.IOException;
import java.io.Serializable;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A model descriptor, and the location of its ONNX graph.
 *
 * @param folder the folder of a descriptor that was named by its path; else null
 * @param members an ensemble's models, in its descriptor's order
 */
public record Model(
    ModelDescriptor descriptor, Origin origin, @Nullable Location folder, List<Model> members)
    implements Serializable {

  /** The built-in models that release 0.1.0 downloaded from {@link #FORMER_FOLDER} with no hash. */
  private static final Set<String> FORMERLY_UNHASHED =
      Set.of("htdemucs_ft_drums", "htdemucs_ft_bass", "htdemucs_ft_other", "htdemucs_ft_vocals");

  private static final String FORMER_FOLDER =
      "https://huggingface.co/StemSplitio/htdemucs-ft-onnx/resolve/main/";

  /** Where a descriptor comes from. */
  public enum Origin {
    BUILT_IN,
    /** Stored by {@code models add}. Its files are in each machine's model cache. */
    ADDED,
    FILE
  }

  public String id() {
    return descriptor.name();
  }

  /** The hash of the weights, which are in the graph unless they have a file of their own. */
  public String sha256() {
    if (descriptor.isEnsemble()) {
      return Sha256.of(members.stream().map(Model::sha256).collect(Collectors.joining()));
    }
    WeightFile weights = descriptor.weights();
    return weights == null ? graphId() : weights.sha256();
  }

  public boolean isBuiltIn() {
    return origin == Origin.BUILT_IN;
  }

  /** The hash of everything in the descriptor that affects the stems. */
  public String behaviourSha256() {
    Map<String, Object> parts = new TreeMap<>();
    parts.put("family", descriptor.family());
    parts.put(
        "format",
        List.of(descriptor.sampleRate(), descriptor.channels(), descriptor.standardise()));
    parts.put("stems", descriptor.netStems());
    parts.put("host", descriptor.host());
    parts.put("graph", descriptor.isEnsemble() ? "" : graphId());
    parts.put(
        "weights", descriptor.members().stream().map(ModelDescriptor.Member::weights).toList());
    parts.put(
        "members",
        members.stream()
            .map(member -> member.isBuiltIn() ? member.id() : member.behaviourSha256())
            .toList());
    return Sha256.of(Json.line(parts));
  }

  /** This model, or all single-network models in an ensemble. */
  public List<Model> networks() {
    return descriptor.isEnsemble()
        ? members.stream().flatMap(member -> member.networks().stream()).toList()
        : List.of(this);
  }

  /** The graph, if it has no hash yet. */
  public Optional<Pins.Unhashed> unhashed() {
    return Optional.ofNullable(descriptor.graph())
        .filter(graph -> graph.sha256() == null)
        .map(graph -> new Pins.Unhashed(graph.file(), graph.bytes(), graph.sources()));
  }

  /**
   * Returns this model as it was first released. If a later release added its hash, the result has
   * no hash and the original URL. Stored pins and fingerprints are derived from that form.
   */
  public Model asFirstReleased() {
    if (!isBuiltIn() || !FORMERLY_UNHASHED.contains(id())) {
      return this;
    }
    DownloadSource source =
        new DownloadSource(
            DownloadSource.Kind.URL, FORMER_FOLDER + graph().file(), null, null, null);
    return with(new ModelDescriptor.Graph(graph().file(), null, 0, 0, List.of(source)));
  }

  /** This network with {@code file} as its graph, unless its graph has that hash already. */
  public Model pinnedTo(WeightFile file) {
    return file.sha256().equals(graph().sha256()) ? this : with(ModelDescriptor.Graph.of(file));
  }

  /** This model with {@code change} applied to each of its {@link #networks}. */
  public Model mapNetworks(UnaryOperator<Model> change) {
    return descriptor.isEnsemble()
        ? new Model(
            descriptor, origin, folder, members.stream().map(m -> m.mapNetworks(change)).toList())
        : change.apply(this);
  }

  /** The files with a known hash that this model reads from the cache. */
  public List<WeightFile> cachedFiles() {
    return networks().stream()
        .flatMap(
            network ->
                Stream.concat(
                    network.cachedGraph().stream(),
                    Stream.ofNullable(network.descriptor.weights())))
        .distinct()
        .toList();
  }

  /** A network's graph, if it is a file on this machine now. */
  public Optional<Path> localGraph(WeightCache cache) {
    if (folder == null || !graph().sources().isEmpty()) {
      return cachedGraph().filter(cache::has).map(cache::pathOf);
    }
    return Optional.of(folder.resolve(graph().file()))
        .filter(Location::isLocal)
        .map(Location::toPath)
        .filter(Files::isRegularFile);
  }

  /** Verifies the model's files, downloads missing ones, and returns the path of the graph. */
  public Path fetch(Storage storage, WeightCache cache, DownloadListener listener) {
    if (unhashed().isPresent()) {
      throw new JobException(
          "The graph of %s has no hash yet. Run 'stemline models pull %s'.".formatted(id(), id()));
    }
    try {
      WeightFile weights = descriptor.weights();
      Optional<Path> cached = cachedGraph().map(graph -> fetch(graph, cache, listener));
      if (weights == null && cached.isPresent()) {
        return cached.get();
      }
      if (weights == null && folder != null) {
        Location graph = folder.resolve(graph().file());
        if (!graph.isLocal()) {
          return cachedCopy(graph, storage, cache);
        }
        requireHash(Sha256.of(graph.toPath()));
        return graph.toPath();
      }
      byte[] graph = cached.isPresent() ? Files.readAllBytes(cached.get()) : graphBytes(storage);
      requireHash(Sha256.of(graph));
      fetch(Objects.requireNonNull(weights), cache, listener);
      return cache.putBeside(weights, graphId() + ".onnx", graph);
    } catch (IOException e) {
      throw new JobException(
          "Cannot get the files of model " + id() + ": " + Exceptions.describe(e),
          e,
          folder != null && !folder.isLocal() && WeightCache.isTransient(e));
    }
  }

  private Path fetch(WeightFile file, WeightCache cache, DownloadListener listener) {
    try {
      return cache.fetch(file, listener);
    } catch (JobException e) {
      if (origin != Origin.ADDED || !file.sources().isEmpty()) {
        throw e;
      }
      throw new JobException(
          "The files of the added model %s are not in %s. Share the STEMLINE_HOME that it was added to with the workers, or add it there too.%n%s"
              .formatted(id(), cache.home(), e.getMessage()),
          e);
    }
  }

  private Model with(ModelDescriptor.Graph graph) {
    return new Model(Descriptors.with(descriptor, "graph", graph), origin, folder, members);
  }

  private ModelDescriptor.Graph graph() {
    return Objects.requireNonNull(descriptor.graph(), "an ensemble has no graph");
  }

  /** The graph's hash. An unused ensemble member may have none, so its source is hashed instead. */
  public String graphId() {
    String sha256 = graph().sha256();
    return sha256 == null ? unhashed().orElseThrow().id() : sha256;
  }

  private Optional<WeightFile> cachedGraph() {
    ModelDescriptor.Graph graph = graph();
    return Optional.ofNullable(graph.sha256())
        .filter(unused -> origin == Origin.ADDED || !graph.sources().isEmpty())
        .map(sha256 -> new WeightFile(graph.file(), graph.bytes(), sha256, graph.sources()));
  }

  private Path cachedCopy(Location graph, Storage storage, WeightCache cache) throws IOException {
    long bytes =
        storage.stat(graph).orElseThrow(() -> new NoSuchFileException(graph.uri())).bytes();
    if (bytes == 0) {
      throw new JobException("The graph " + graph + " is empty. Upload it again.");
    }
    return cache.copyOnce(
        new WeightFile("graph.onnx", bytes, graphId(), List.of()),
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
