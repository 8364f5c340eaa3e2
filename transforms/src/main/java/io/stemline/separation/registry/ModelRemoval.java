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
 * What removing a model came to.
 *
 * @param revisions those of an added model that are gone
 * @param shared the files that stay, because another model needs them
 */
public record ModelRemoval(List<ModelName> revisions, long freedBytes, List<String> shared) {
  /** Removes an added model or one of its revisions, or the cached files and pins of any other. */
  public static ModelRemoval of(String word, Registry registry) {
    List<ModelName> revisions =
        ModelName.parse(word).map(registry.added()::matching).orElse(List.of());
    List<ModelName> rest =
        registry.added().names().stream()
            .flatMap(name -> registry.added().revisions(name).stream())
            .filter(revision -> !revisions.contains(revision))
            .toList();
    List<Model> staying = new ArrayList<>(readable(rest, registry));
    staying.forEach(model -> requireNoMember(model, revisions));
    List<Model> going =
        revisions.isEmpty() ? List.of(registry.models().find(word)) : readable(revisions, registry);
    if (going.stream().noneMatch(Model::isBuiltIn)) {
      staying.addAll(registry.models().builtIn());
    }
    revisions.forEach(registry.added()::remove);

    Set<String> needed =
        staying.stream()
            .flatMap(ModelRemoval::ownNets)
            .flatMap(model -> registry.withPins(model).cachedFiles().stream())
            .map(WeightFile::sha256)
            .collect(Collectors.toSet());
    long freedBytes = 0;
    List<String> shared = new ArrayList<>();
    for (Model net : going.stream().flatMap(ModelRemoval::ownNets).toList()) {
      boolean keeps = false;
      for (WeightFile file : registry.withPins(net).cachedFiles()) {
        if (!needed.contains(file.sha256())) {
          freedBytes += registry.cache().remove(file);
        } else if (registry.cache().has(file)) {
          shared.add(file.name());
          keeps = true;
        }
      }
      if (!keeps) {
        freedBytes += registry.cache().removePrepared(registry.withPins(net).graphId());
      }
      Optional<Pins.Unhashed> unhashed = net.asFirstReleased().unhashed();
      if (unhashed.isPresent() && !keeps) {
        freedBytes += registry.cache().pins().remove(unhashed.get());
      }
    }
    return new ModelRemoval(revisions, freedBytes, shared.stream().distinct().toList());
  }

  /** A user's ensemble only borrows its members. */
  private static Stream<Model> ownNets(Model model) {
    return model.isBuiltIn() || !model.descriptor().isEnsemble()
        ? model.networks().stream()
        : Stream.empty();
  }

  private static void requireNoMember(Model ensemble, List<ModelName> going) {
    for (Model member : ensemble.members()) {
      ModelName name = ModelName.of(member.descriptor());
      if (going.contains(name)) {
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
        registry.notices().accept("Warning: " + e.getMessage());
      }
    }
    return models;
  }
}
