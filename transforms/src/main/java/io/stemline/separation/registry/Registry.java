package io.stemline.separation.registry;

import io.stemline.core.storage.Storage;
import io.stemline.separation.engine.Families;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.AddedModels;
import io.stemline.separation.model.Model;
import io.stemline.separation.model.Models;
import io.stemline.separation.onnx.OnnxFile;
import io.stemline.separation.onnx.Signature;
import io.stemline.separation.weights.WeightCache;
import java.util.function.Consumer;

/**
 * Gives access to the built-in and added models of one cache.
 *
 * @param notices receives warnings and notes that are not part of a command's result
 */
public record Registry(Storage storage, WeightCache cache, Consumer<String> notices) {
  public AddedModels added() {
    return new AddedModels(cache.home());
  }

  void notice(String line) {
    notices.accept(line);
  }

  public Models models() {
    return new Models(storage, added());
  }

  /** The model with the hashes that this cache has pinned so far. A pin overrides a later hash. */
  Model withPins(Model model) {
    return model.mapNetworks(
        network ->
            network
                .asFirstReleased()
                .unhashed()
                .flatMap(cache.pins()::find)
                .map(network::pinnedTo)
                .orElse(network));
  }

  /** Rejects a model whose graph is on this machine and does not match its descriptor. */
  void requireFit(Model network, InferenceOptions options) {
    Signature signature = Families.of(network.descriptor(), options).signature();
    network
        .localGraph(cache)
        .ifPresent(graph -> OnnxFile.require(graph).ports().bind(signature, graph));
  }
}
