package io.stemline.separation.registry;

import io.stemline.core.error.UsageException;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.Location;
import io.stemline.separation.engine.Engine;
import io.stemline.separation.engine.EngineSpec;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.AddedModels;
import io.stemline.separation.model.Descriptors;
import io.stemline.separation.model.Model;
import io.stemline.separation.model.ModelDescriptor;
import io.stemline.separation.model.ModelName;
import io.stemline.separation.model.Models;
import io.stemline.separation.onnx.GraphPorts;
import io.stemline.separation.onnx.OnnxFile;
import io.stemline.separation.weights.CheckpointDetector;
import io.stemline.separation.weights.WeightCache;
import io.stemline.separation.weights.WeightFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/**
 * Implements {@code models add}: describes a user's model, tests it, and stores it in the cache.
 */
public record ModelImporter(Registry registry) {
  /** The name of every cached graph, so that copies with different names are stored only once. */
  private static final String GRAPH = "graph.onnx";

  /** Adds a graph, or a descriptor with the graphs and members that lie beside it. */
  public AddedModels.Kept add(Location file, ModelOverrides overrides) throws IOException {
    CheckpointDetector.reject(file.toPath());
    ModelDescriptor descriptor =
        file.name().endsWith(".json") ? applyOverrides(file, overrides) : describe(file, overrides);
    Model model = registry.models().of(descriptor, file.parent());
    check(model);
    return store(model);
  }

  private ModelDescriptor applyOverrides(Location file, ModelOverrides overrides) {
    if (overrides.like() != null) {
      throw new UsageException(
          "--like applies only to an ONNX file. A descriptor already says how to run its model.");
    }
    ModelDescriptor written = registry.models().find(file.uri()).descriptor();
    return new DescriptorBuilder(overrides).copyAll(written).finish(file.uri(), "");
  }

  private ModelDescriptor describe(Location file, ModelOverrides overrides) throws IOException {
    GraphPorts ports = OnnxFile.require(file.toPath()).ports();
    String sha256 = Sha256.of(file.toPath());
    DescriptorBuilder builder =
        new DescriptorBuilder(overrides)
            .set("format_version", ModelDescriptor.FORMAT_VERSION)
            .set("name", nameFor(file))
            .set("revision", 1)
            .set("licence", "Not stated")
            .set("graph", new ModelDescriptor.Graph(file.name(), sha256, 0, 0, List.of()));
    Optional<ModelDescriptor> published =
        registry.models().builtIn().stream()
            .flatMap(model -> registry.withPins(model).networks().stream())
            .filter(
                network ->
                    network.descriptor().weights() == null && network.sha256().equals(sha256))
            .map(Model::descriptor)
            .findFirst();
    published.ifPresent(
        same -> builder.set("licence", same.licence()).set("non_commercial", same.nonCommercial()));
    String kind;
    if (overrides.like() != null) {
      Model like = registry.models().find(overrides.like());
      if (like.descriptor().isEnsemble()) {
        throw new UsageException(
            "--like needs a single model, such as %s, but %s is an ensemble."
                .formatted(like.networks().get(0).id(), like.id()));
      }
      builder.copyRunSettings(like.descriptor());
      kind = "a model like " + like.id();
    } else if (published.isPresent()) {
      builder.copyRunSettings(published.get());
      kind = "the graph of " + published.get().name();
    } else {
      kind = recognise(file, ports, builder);
    }
    String known = "%s is %s.".formatted(file.name(), kind);
    return builder.set("description", known).finish(file.uri(), known);
  }

  private static String recognise(Location file, GraphPorts ports, DescriptorBuilder builder)
      throws IOException {
    String name = ports.metadata().getOrDefault("model_name", "");
    Optional<UvrModel> uvr = UvrModel.find(UvrModel.hashOf(file.toPath()), name);
    return new ArchitectureDetector(ports, builder)
        .recognise(uvr)
        .orElseThrow(
            () ->
                new UsageException(
                    "Cannot detect the architecture of %s: it %s. Name a model with the same architecture in --like, or write a descriptor, as docs/models.md shows."
                        .formatted(file.name(), ports)));
  }

  private static String nameFor(Location file) {
    String name =
        file.name()
            .replaceFirst("(?i)\\.onnx$", "")
            .replaceAll("[^A-Za-z0-9_.-]+", "-")
            .replaceFirst("^[_.-]+", "");
    return name.substring(0, Math.min(64, name.length()));
  }

  /** Runs each local network on half a second of noise, to find errors that shapes do not show. */
  private void check(Model model) throws IOException {
    if (model.origin() != Model.Origin.FILE) {
      return;
    }
    if (Models.isBuiltIn(model.id()) || model.id().endsWith(".json")) {
      throw new UsageException(
          "The name %s %s. Choose another with --name, or in the descriptor of an ensemble member."
              .formatted(
                  model.id(),
                  Models.isBuiltIn(model.id()) ? "is taken by a built-in model" : "ends in .json"));
    }
    for (Model member : model.members()) {
      check(member);
    }
    ModelDescriptor.Graph graph = model.descriptor().graph();
    if (graph == null) {
      return;
    }
    WeightCache cache = registry.cache();
    registry.requireFit(model, InferenceOptions.NONE);
    for (WeightFile file : model.cachedFiles()) {
      Path beside = beside(model, file.name());
      if (Files.isRegularFile(beside) && !cache.has(file)) {
        cache.importFile(file, beside);
      }
    }
    boolean awaitsDownload =
        model.unhashed().isPresent()
            || model.cachedFiles().stream()
                .anyMatch(file -> !file.sources().isEmpty() && !cache.has(file));
    if (!awaitsDownload) {
      EngineSpec spec = new EngineSpec(model, InferenceOptions.NONE, null);
      try (Engine engine = Engine.load(spec, registry.storage(), registry.notices())) {
        engine.requireWorking();
      }
    }
  }

  private AddedModels.Kept store(Model model) throws IOException {
    ModelDescriptor descriptor = model.descriptor();
    ModelDescriptor.Graph graph = descriptor.graph();
    if (graph == null) {
      return registry.added().save(Descriptors.with(descriptor, "members", storeMembers(model)));
    }
    if (graph.sources().isEmpty()) {
      Path file = beside(model, graph.file());
      List<String> data = OnnxFile.require(file).dataFiles();
      if (descriptor.weights() == null && !data.isEmpty()) {
        descriptor = Descriptors.with(descriptor, "weights", storeData(file, data));
      }
      descriptor =
          Descriptors.with(descriptor, "graph", ModelDescriptor.Graph.of(copy(file, GRAPH)));
    }
    return registry.added().save(descriptor);
  }

  /** Records each member's revision, so that a new revision never changes the ensemble. */
  private List<ModelDescriptor.Member> storeMembers(Model ensemble) throws IOException {
    List<ModelDescriptor.Member> roles = new ArrayList<>();
    for (int i = 0; i < ensemble.members().size(); i++) {
      Model member = ensemble.members().get(i);
      ModelDescriptor stored =
          member.origin() == Model.Origin.FILE ? store(member).descriptor() : member.descriptor();
      roles.add(
          new ModelDescriptor.Member(
              ModelName.of(stored).toString(), ensemble.descriptor().members().get(i).weights()));
    }
    return roles;
  }

  private WeightFile storeData(Path graph, List<String> data) throws IOException {
    if (data.size() > 1 || data.get(0).matches("\\..*|.*[/\\\\:].*")) {
      throw new UsageException(
          "%s has its weights in %s. Export it with them inside, or in one file beside it."
              .formatted(graph, String.join(", ", data)));
    }
    return copy(graph.resolveSibling(data.get(0)), data.get(0));
  }

  private WeightFile copy(Path original, String name) throws IOException {
    WeightFile file = new WeightFile(name, Files.size(original), Sha256.of(original), List.of());
    if (!registry.cache().has(file)) {
      registry.cache().importFile(file, original);
    }
    return file;
  }

  private static Path beside(Model model, String name) {
    Location folder = Objects.requireNonNull(model.folder());
    if (!folder.isLocal()) {
      throw new UsageException(
          "Copy the files of %s here from %s first.".formatted(model.id(), folder));
    }
    return folder.resolve(name).toPath();
  }
}
