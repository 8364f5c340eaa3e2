package io.stemline.separation.model;

import io.stemline.core.error.Exceptions;
import io.stemline.core.error.JobException;
import io.stemline.core.error.UsageException;
import io.stemline.core.serialization.Json;
import io.stemline.separation.weights.WorkFolder;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;

/**
 * The descriptors that {@code models add} stores, as {@code <home>/added/<name>/<revision>.json}. A
 * removed descriptor is renamed to {@code <revision>.removed}, so that its number is never reused.
 */
public record AddedModels(Path home) {
  private static final String KEPT = ".json";
  private static final String REMOVED = ".removed";

  /** A stored descriptor, and whether storing it created a new revision. */
  public record Kept(ModelDescriptor descriptor, boolean isNew) {}

  public List<String> names() {
    return entries(home.resolve("added")).stream()
        .filter(name -> !revisions(name).isEmpty())
        .toList();
  }

  /** The revisions of a model, oldest first. */
  public List<ModelName> revisions(String name) {
    return numbers(name, KEPT).map(number -> new ModelName(name, number)).toList();
  }

  /** Empty if no model has this name. Throws if the model exists but the revision does not. */
  public Optional<ModelDescriptor> find(ModelName wanted) throws IOException {
    List<ModelName> matches = matching(wanted);
    if (matches.isEmpty()) {
      return Optional.empty();
    }
    Path file = fileOf(matches.get(matches.size() - 1), KEPT);
    return Optional.of(Descriptors.parse(Files.readAllBytes(file), file.toString()));
  }

  /** The revision that {@code wanted} names, or all revisions if it names none. */
  public List<ModelName> matching(ModelName wanted) {
    List<ModelName> all = revisions(wanted.name());
    if (wanted.revision() == null || all.isEmpty()) {
      return all;
    }
    if (!all.contains(wanted)) {
      String known = String.join(", ", all.stream().map(ModelName::toString).toList());
      throw new UsageException("There is no %s. Use one of %s.".formatted(wanted, known));
    }
    return List.of(wanted);
  }

  /** Stores a descriptor as the model's next revision, unless it equals the latest revision. */
  public Kept save(ModelDescriptor descriptor) {
    AtomicReference<Kept> kept = new AtomicReference<>();
    WorkFolder folder = folderOf(descriptor.name());
    folder.update(() -> kept.set(save(descriptor, folder)));
    return Objects.requireNonNull(kept.get());
  }

  private Kept save(ModelDescriptor descriptor, WorkFolder folder) throws IOException {
    String name = descriptor.name();
    // Compare as JSON text, because a config number may be a long in one and an int in the other.
    Optional<ModelDescriptor> same =
        find(new ModelName(name, null))
            .filter(
                last ->
                    Json.line(last)
                        .equals(
                            Json.line(Descriptors.with(descriptor, "revision", last.revision()))));
    if (same.isPresent()) {
      return new Kept(same.get(), false);
    }
    int last = Stream.concat(numbers(name, KEPT), numbers(name, REMOVED)).reduce(0, Integer::max);
    ModelDescriptor next =
        Descriptors.with(descriptor, "revision", Math.max(last + 1, descriptor.revision()));
    folder.put(next.revision() + KEPT, Json.pretty(next).getBytes(StandardCharsets.UTF_8));
    return new Kept(next, true);
  }

  public void remove(ModelName revision) {
    Path file = fileOf(revision, KEPT);
    folderOf(revision.name())
        .update(() -> Files.move(file, fileOf(revision, REMOVED), StandardCopyOption.ATOMIC_MOVE));
  }

  private Path fileOf(ModelName revision, String suffix) {
    return folderOf(revision.name()).path().resolve(revision.revision() + suffix);
  }

  private WorkFolder folderOf(String name) {
    return new WorkFolder(home.resolve("added").resolve(name));
  }

  private Stream<Integer> numbers(String name, String suffix) {
    return entries(folderOf(name).path()).stream()
        .filter(file -> file.matches("[1-9]\\d{0,8}\\" + suffix))
        .map(file -> Integer.valueOf(file.substring(0, file.indexOf('.'))))
        .sorted();
  }

  private static List<String> entries(Path folder) {
    if (!Files.isDirectory(folder)) {
      return List.of();
    }
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.map(entry -> String.valueOf(entry.getFileName())).sorted().toList();
    } catch (IOException e) {
      throw new JobException("Cannot list the added models: " + Exceptions.describe(e), e);
    }
  }
}
