package io.stemline.separation.registry;

import io.stemline.core.error.JobException;
import io.stemline.core.error.UsageException;
import io.stemline.separation.model.Model;
import io.stemline.separation.model.ModelName;
import io.stemline.separation.weights.Pins;
import io.stemline.separation.weights.WeightFile;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The result of removing a model.
 *
 * @param revisions the removed revisions, if it was an added model
 * @param shared the files that stay, because another model needs them
 */
public record ModelRemoval(List<ModelName> revisions, long freedBytes, List<String> shared) {
  /** Removes an added model or one of its revisions, or the cached files and pins of any other. */
  public static ModelRemoval of(String name, Registry registry) {
    List<ModelName> revisions =
        ModelName.parse(name).map(registry.added()::matching).orElse(List.of());
    List<ModelName> remaining =
        registry.added().names().stream()
            .flatMap(model -> registry.added().revisions(model).stream())
            .filter(revision -> !revisions.contains(revision))
            .toList();
    List<Model> retained = new ArrayList<>(readable(remaining, registry));
    retained.forEach(model -> requireNoMember(model, revisions));
    List<Model> removed =
        revisions.isEmpty() ? List.of(registry.models().find(name)) : readable(revisions, registry);
    if (removed.stream().noneMatch(Model::isBuiltIn)) {
      retained.addAll(registry.models().builtIn());
    }
    revisions.forEach(registry.added()::remove);

    Set<String> needed =
        retained.stream()
            .flatMap(ModelRemoval::ownedNetworks)
            .flatMap(model -> registry.withPins(model).cachedFiles().stream())
            .map(WeightFile::sha256)
            .collect(Collectors.toSet());
    long freedBytes = 0;
    List<String> shared = new ArrayList<>();
    for (Model network : removed.stream().flatMap(ModelRemoval::ownedNetworks).toList()) {
      boolean inUse = false;
      for (WeightFile file : registry.withPins(network).cachedFiles()) {
        if (!needed.contains(file.sha256())) {
          freedBytes += registry.cache().remove(file);
        } else if (registry.cache().has(file)) {
          shared.add(file.name());
          inUse = true;
        }
      }
      if (!inUse) {
        freedBytes += registry.cache().removePrepared(registry.withPins(network).graphId());
      }
      Optional<Pins.Unhashed> unhashed = network.asFirstReleased().unhashed();
      if (unhashed.isPresent() && !inUse) {
        freedBytes += registry.cache().pins().remove(unhashed.get());
      }
    }
    return new ModelRemoval(revisions, freedBytes, shared.stream().distinct().toList());
  }

  /** A user's ensemble does not own its members, so removing it leaves their files. */
  private static Stream<Model> ownedNetworks(Model model) {
    return model.isBuiltIn() || !model.descriptor().isEnsemble()
        ? model.networks().stream()
        : Stream.empty();
  }

  private static void requireNoMember(Model ensemble, List<ModelName> removed) {
    for (Model member : ensemble.members()) {
      ModelName name = ModelName.of(member.descriptor());
      if (removed.contains(name)) {
        throw new UsageException(
            "%s is a member of %s. Remove that first."
                .formatted(name, ModelName.of(ensemble.descriptor())));
      }
    }
  }

  /** A damaged descriptor must not keep itself or others from being removed. */
  private static List<Model> readable(List<ModelName> revisions, Registry registry) {
    List<Model> models = new ArrayList<>();
    for (ModelName revision : revisions) {
      try {
        models.add(registry.models().find(revision.toString()));
      } catch (UsageException | JobException e) {
        registry.notice("Warning: " + e.getMessage());
      }
    }
    return models;
  }
}
