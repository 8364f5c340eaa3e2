package io.stemline.separation.registry;

import io.stemline.core.error.JobException;
import io.stemline.core.error.UsageException;
import io.stemline.separation.model.Model;
import io.stemline.separation.model.ModelDescriptor;
import io.stemline.separation.model.ModelName;
import io.stemline.separation.weights.DownloadSource;
import io.stemline.separation.weights.WeightCache;
import io.stemline.separation.weights.WeightFile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The information that {@code models list} and {@code models show} print about a model.
 *
 * @param revisions every revision that {@code name@revision} can select
 * @param megabytes the total size of the files; null if any size is not known
 * @param cached whether it can run here without a download
 */
public record ModelInfo(
    String name,
    int revision,
    List<Integer> revisions,
    Model.Origin origin,
    String description,
    String family,
    List<String> stems,
    @Nullable Double megabytes,
    String licence,
    boolean nonCommercial,
    ModelDescriptor.@Nullable PublishedSdr publishedSdr,
    ModelDescriptor.@Nullable Checked checked,
    boolean cached,
    List<File> files) {

  /**
   * One file that a model needs.
   *
   * @param sha256 null until it is pinned
   * @param path the local path; null if the file is not on this machine
   */
  public record File(
      String name,
      @Nullable Double megabytes,
      @Nullable String sha256,
      boolean pinned,
      @Nullable String path,
      List<String> sources) {}

  /** The built-in models, then the added ones. An unreadable model is skipped with a warning. */
  public static List<ModelInfo> all(Registry registry) {
    List<ModelInfo> all = new ArrayList<>();
    registry.models().builtIn().forEach(model -> all.add(of(model, registry)));
    for (String name : registry.added().names()) {
      try {
        all.add(of(registry.models().find(name), registry));
      } catch (UsageException | JobException e) {
        registry.notice("Warning: " + name + " is left out. " + e.getMessage());
      }
    }
    return all;
  }

  public static ModelInfo of(Model model, Registry registry) {
    ModelDescriptor descriptor = model.descriptor();
    List<File> files =
        model.networks().stream()
            .flatMap(network -> filesOf(network, registry).stream())
            .distinct()
            .toList();
    List<Double> sizes = files.stream().map(File::megabytes).filter(Objects::nonNull).toList();
    return new ModelInfo(
        model.id(),
        descriptor.revision(),
        model.origin() == Model.Origin.ADDED
            ? registry.added().revisions(model.id()).stream().map(ModelName::revision).toList()
            : List.of(descriptor.revision()),
        model.origin(),
        descriptor.description(),
        descriptor.family(),
        descriptor.stems(),
        sizes.size() < files.size() ? null : sizes.stream().reduce(0.0, Double::sum),
        descriptor.licence(),
        descriptor.nonCommercial()
            || model.networks().stream().anyMatch(network -> network.descriptor().nonCommercial()),
        descriptor.publishedSdr(),
        descriptor.checked(),
        files.stream().allMatch(file -> file.path() != null),
        files);
  }

  private static List<File> filesOf(Model published, Registry registry) {
    WeightCache cache = registry.cache();
    Model network = registry.withPins(published);
    ModelDescriptor.Graph graph = Objects.requireNonNull(network.descriptor().graph());
    List<File> files = new ArrayList<>();
    // The other built-in graphs are in the jar.
    if (!network.isBuiltIn() || !graph.sources().isEmpty()) {
      Optional<Path> local = network.localGraph(cache);
      long stated = graph.bytes() > 0 ? graph.bytes() : graph.megabytes() * 1_000_000L;
      files.add(
          new File(
              graph.file(),
              megabytes(local.map(path -> path.toFile().length()).orElse(stated)),
              graph.sha256(),
              !graph.equals(published.descriptor().graph()),
              local.map(Path::toString).orElse(null),
              graph.sources().stream().map(DownloadSource::displayName).toList()));
    }
    WeightFile weights = network.descriptor().weights();
    if (weights != null) {
      files.add(
          new File(
              weights.name(),
              megabytes(weights.bytes()),
              weights.sha256(),
              false,
              cache.has(weights) ? cache.pathOf(weights).toString() : null,
              weights.sources().stream().map(DownloadSource::displayName).toList()));
    }
    return files;
  }

  private static @Nullable Double megabytes(long bytes) {
    return bytes == 0 ? null : bytes / 1e6;
  }
}
