package io.stemline.separation.registry;

import io.stemline.core.error.UsageException;
import io.stemline.core.serialization.Sha256;
import io.stemline.separation.engine.EngineSpec;
import io.stemline.separation.engine.Families;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.Model;
import io.stemline.separation.model.ModelDescriptor;
import io.stemline.separation.onnx.GraphPorts;
import io.stemline.separation.onnx.OnnxFile;
import io.stemline.separation.onnx.Signature;
import io.stemline.separation.weights.CheckpointDetector;
import io.stemline.separation.weights.DownloadListener;
import io.stemline.separation.weights.Pins;
import io.stemline.separation.weights.WeightFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/** Gets models' files into the cache, and settles their hashes before a job relies on them. */
public record ModelDownloader(Registry registry, DownloadListener listener) {
  /**
   * Readies a model for a job: the nets that will run have hashes, which workers then insist on,
   * and those whose graphs are here fit them. Members that will not run stay as they were first
   * released, so that the fingerprint depends neither on what else the cache holds nor on hashes
   * that a later release added.
   *
   * @param dryRun whether to download and write nothing
   */
  public EngineSpec resolve(EngineSpec spec, boolean dryRun) {
    List<Model> running = spec.networks();
    sayLicences(Stream.concat(Stream.of(spec.model()), running.stream()), !dryRun);
    Model pinned =
        spec.model()
            .mapNetworks(
                net -> running.contains(net) ? hashed(net, dryRun) : net.asFirstReleased());
    EngineSpec ready = spec.with(pinned);
    for (Model net : ready.networks()) {
      registry.requireFit(net, spec.tuning());
      requireHashedData(net);
    }
    return ready;
  }

  /** Downloads whatever the cache lacks of a model. */
  public void pull(Model model) {
    sayLicences(Stream.concat(Stream.of(model), model.networks().stream()), true);
    for (Model net : model.mapNetworks(each -> hashed(each, false)).networks()) {
      net.fetch(registry.storage(), registry.cache(), listener);
      registry.requireFit(net, InferenceOptions.NONE);
    }
  }

  /** Takes one of a model's files from {@code supplied}, and downloads nothing. */
  public void importFile(Model model, Path supplied) throws IOException {
    Model known = registry.withPins(model);
    String sha256 = Sha256.of(supplied);
    Map<String, Runnable> byName = new LinkedHashMap<>();
    for (WeightFile file : known.cachedFiles()) {
      Runnable admit = () -> registry.cache().importFile(file, supplied);
      if (file.sha256().equals(sha256)) {
        admit.run();
        sayLicences(Stream.concat(Stream.of(model), model.networks().stream()), true);
        return;
      }
      byName.put(file.name(), admit);
    }
    CheckpointDetector.reject(supplied);
    for (Model net : known.networks()) {
      net.unhashed().ifPresent(file -> byName.put(file.name(), () -> pinFrom(net, supplied)));
    }
    if (byName.isEmpty()) {
      throw new UsageException(model.id() + " reads its graph where it is, and needs no pulling.");
    }
    Runnable admit =
        byName.size() == 1
            ? byName.values().iterator().next()
            : byName.get(String.valueOf(supplied.getFileName()));
    if (admit == null) {
      throw new UsageException(
          "Cannot tell which file of %s %s is. Give it one of these names: %s."
              .formatted(model.id(), supplied, String.join(", ", byName.keySet())));
    }
    admit.run();
    sayLicences(Stream.concat(Stream.of(model), model.networks().stream()), true);
  }

  /** Data that no hash covers could change, and every track would still count as done. */
  private void requireHashedData(Model net) {
    Optional<Path> graph = net.localGraph(registry.cache());
    if (net.descriptor().weights() == null
        && graph.filter(file -> !OnnxFile.require(file).dataFiles().isEmpty()).isPresent()) {
      throw new UsageException(
          "%s keeps its weights in another file, which its descriptor does not name. Run 'stemline models add' on the descriptor."
              .formatted(graph.get()));
    }
  }

  /** The net with the hash that this cache uses for its graph. */
  private Model hashed(Model net, boolean dryRun) {
    if (net.unhashed().isPresent()) {
      return net.pinnedTo(dryRun ? knownPin(net) : pin(net));
    }
    Model pinned = registry.withPins(net);
    if (!pinned.equals(net)) {
      registry
          .notices()
          .accept(
              "Warning: %s is pinned to SHA-256 %s, but the published file has %s. The pinned file is used. To switch, run 'stemline models remove %s'; finished tracks are then redone."
                  .formatted(net.id(), pinned.sha256(), net.sha256(), net.id()));
    }
    return pinned;
  }

  private WeightFile knownPin(Model net) {
    return registry
        .cache()
        .pins()
        .find(net.unhashed().orElseThrow())
        .orElseThrow(
            () ->
                new UsageException(
                    "The graph of %s has no known hash, so a dry run cannot tell what is done. Get it first with 'stemline models pull'."
                        .formatted(net.id())));
  }

  private WeightFile pin(Model net) {
    Pins pins = registry.cache().pins();
    Pins.Unhashed file = net.unhashed().orElseThrow();
    Signature signature = signatureOf(net);
    Pins.Check fits = graph -> OnnxFile.read(graph).ports().bind(signature, file.name());
    return pins.find(file).orElseGet(() -> warned(pins.download(file, fits, listener)));
  }

  private void pinFrom(Model net, Path supplied) {
    GraphPorts ports = OnnxFile.require(supplied).ports();
    ports.bind(signatureOf(net), supplied);
    warned(registry.cache().pins().importFile(net.unhashed().orElseThrow(), supplied));
  }

  private static Signature signatureOf(Model net) {
    return Families.of(net.descriptor(), InferenceOptions.NONE).signature();
  }

  private WeightFile warned(WeightFile pinned) {
    registry
        .notices()
        .accept(
            "Warning: %s has no known hash, so nothing vouches for this copy. It is now pinned to SHA-256 %s, and any other will be refused."
                .formatted(pinned.name(), pinned.sha256()));
    return pinned;
  }

  /** Says once for each cache that a model is not for commercial use. A bag speaks for its nets. */
  private void sayLicences(Stream<Model> models, boolean remember) {
    Map<String, ModelDescriptor> byLicence = new LinkedHashMap<>();
    models
        .map(Model::descriptor)
        .filter(ModelDescriptor::nonCommercial)
        .forEach(model -> byLicence.putIfAbsent(model.licence(), model));
    for (ModelDescriptor model : byLicence.values()) {
      Path said = registry.cache().home().resolve("notices").resolve(model.name());
      if (Files.exists(said)) {
        continue;
      }
      registry
          .notices()
          .accept(
              "Note: the weights of %s are not for commercial use. Licence: %s."
                  .formatted(model.name(), model.licence()));
      if (remember) {
        remember(said);
      }
    }
  }

  private static void remember(Path said) {
    try {
      Files.createDirectories(said.getParent());
      Files.write(said, new byte[0]);
    } catch (IOException e) {
      LoggerFactory.getLogger(ModelDownloader.class)
          .debug("The notice {} will be repeated", said, e);
    }
  }
}
