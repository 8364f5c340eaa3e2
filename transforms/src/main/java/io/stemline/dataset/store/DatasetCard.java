package io.stemline.dataset.store;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import io.stemline.core.error.UsageException;
import io.stemline.core.serialization.FormatVersion;
import io.stemline.core.serialization.Json;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.dataset.example.DatasetCheck;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.recipe.RecipeFile;
import io.stemline.dataset.recipe.Split;
import io.stemline.job.output.OutputLayout;
import io.stemline.job.prune.OrphanNotice;
import io.stemline.job.summary.RunFinalizer;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Formatter;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Describes a finished dataset: first in {@code card.md} for people, then in {@code dataset.json}
 * for programs.
 *
 * @param renews whether the output already contained a finished dataset when the run began. The
 *     shards of an append-only dataset count as one, even after a killed run.
 * @param inputWarnings one for each input that is an output of {@code separate} with orphans
 */
public record DatasetCard(
    OutputLayout output,
    RecipeFile recipe,
    boolean sample,
    boolean renews,
    List<String> inputWarnings)
    implements RunFinalizer.DatasetFinalizer {
  private static final int FORMAT_VERSION = 1;
  private static final String CARD = "card.md";
  private static final String TITLE = "# A dataset made by Stemline\n\n";

  private static final List<String> FOLDERS =
      List.of("shards", "index", "_batches", "train", "validation", "test");

  private record Summary(
      int formatVersion,
      boolean sample,
      Recipe.Audio audio,
      Recipe.Format layout,
      List<String> stems,
      Map<String, Map<String, Long>> counts,
      String recipe) {}

  /**
   * Returns the location of {@code dataset.json}, which exists only while the dataset is complete.
   */
  static Location summaryIn(OutputLayout output) {
    return output.root().resolve("dataset.json");
  }

  /**
   * Creates the card for a run. Throws if the run would overwrite inputs, unrelated files, or a
   * full dataset with a sample.
   */
  public static DatasetCard forRun(
      OutputLayout output,
      RecipeFile recipe,
      boolean sample,
      List<Location> inputs,
      Storage storage)
      throws IOException {
    Optional<byte[]> summary = storage.read(summaryIn(output));
    boolean renews =
        summary.isPresent()
            || (recipe.recipe().output().append() && storage.isFolder(BatchRecord.folder(output)));
    DatasetCard card =
        new DatasetCard(output, recipe, sample, renews, OrphanNotice.warningsFor(inputs, storage));
    card.requireSafeToWrite(inputs, summary, storage);
    return card;
  }

  private void requireSafeToWrite(List<Location> inputs, Optional<byte[]> json, Storage storage)
      throws IOException {
    Location root = output.root();
    for (Location input : inputs) {
      if (input.equals(root) || FOLDERS.contains(input.below(root).orElse("").split("/", -1)[0])) {
        throw unsafeOutput(input + " is an input, and examples would be written there");
      }
    }
    Location card = root.resolve(CARD);
    Optional<String> text =
        storage.read(card).map(bytes -> new String(bytes, StandardCharsets.UTF_8));
    if (text.isPresent() && !text.get().startsWith(TITLE)) {
      throw unsafeOutput(card + " is not Stemline's, and would be replaced");
    }
    Location file = summaryIn(output);
    if (json.isEmpty()) {
      if (sample) {
        storage.list(
            BatchRecord.folder(output),
            batch -> {
              if (!BatchRecord.read(storage, batch.location())
                  .map(BatchRecord::sample)
                  .orElse(true)) {
                throw unsafeOutput(
                    "--limit would replace the unfinished dataset in " + root + " by a sample");
              }
            });
      }
      return;
    }
    JsonNode summary;
    try {
      summary = Json.MAPPER.readTree(json.get());
    } catch (JsonProcessingException e) {
      summary = Json.MAPPER.missingNode();
    }
    if (!summary.has("format_version")) {
      throw unsafeOutput(file + " is not Stemline's, and would be replaced");
    }
    FormatVersion.requireKnown(summary.get("format_version").asInt(), FORMAT_VERSION, file);
    if (sample && !summary.path("sample").asBoolean()) {
      throw unsafeOutput("--limit would replace the whole dataset in " + root + " by a sample");
    }
  }

  private static UsageException unsafeOutput(String reason) {
    return new UsageException(reason + ". Use another --output.");
  }

  @Override
  public void write(Map<String, Map<String, Long>> counts, Storage storage) throws IOException {
    removePartials(storage);
    Recipe settings = recipe.recipe();
    List<String> stems =
        settings.stems() == null
            ? List.copyOf(counts.getOrDefault("stems", Map.of()).keySet())
            : settings.stemNames();
    storage.write(
        output.root().resolve(CARD), markdown(counts, stems).getBytes(StandardCharsets.UTF_8));
    Recipe.Format layout = settings.output().layout();
    Summary summary =
        new Summary(FORMAT_VERSION, sample, settings.audio(), layout, stems, counts, recipe.text());
    storage.write(summaryIn(output), Json.pretty(summary).getBytes(StandardCharsets.UTF_8));
  }

  /**
   * Deletes the partial files of a killed run. On S3 these are multipart uploads, which {@link
   * RunFinalizer} aborts.
   */
  private void removePartials(Storage storage) throws IOException {
    for (String folder : output.root().isLocal() ? FOLDERS : List.<String>of()) {
      storage.listBelow(
          output.root().resolve(folder),
          file -> {
            if (LocalStorage.isPartial(file.location().name())) {
              storage.delete(file.location());
            }
          });
    }
  }

  @Override
  public List<String> problems(Map<String, Map<String, Long>> counts) {
    return DatasetCheck.problems(recipe.recipe(), counts);
  }

  @Override
  public List<String> folders() {
    return FOLDERS;
  }

  private String markdown(Map<String, Map<String, Long>> counts, List<String> stems) {
    Recipe.Audio audio = recipe.recipe().audio();
    Formatter card = new Formatter(new StringBuilder(TITLE), Locale.ROOT);
    card.format(
        "Each example has a mixture, which is the sum of its stems: %s. They are %s files of %s, at %,d Hz in %s.%n%n",
        String.join(", ", stems),
        audio.format(),
        audio.sampleFormat().name().toLowerCase(Locale.ROOT),
        audio.sampleRate(),
        audio.channels() == 1 ? "mono" : "stereo");
    card.format("| Split | Tracks | Examples | Hours | Shards |\n|---|---|---|---|---|\n");
    for (Split split : Split.KEPT) {
      Function<String, Long> count =
          what -> counts.getOrDefault(what, Map.of()).getOrDefault(split.label(), 0L);
      card.format(
          "| %s | %,d | %,d | %,.2f | %,d |%n",
          split.label(),
          count.apply("tracks"),
          count.apply("examples"),
          count.apply("frames") / 3600.0 / audio.sampleRate(),
          count.apply("shards"));
    }
    list(card, "Tracks whose stems a model made", counts.get("made_by"));
    list(card, "Segments that were dropped", counts.get("dropped_segments"));
    list(card, "Tracks that were left out", counts.get("dropped_tracks"));
    card.format("\n## Recipe\n\n");
    recipe.text().lines().forEach(line -> card.format("%s\n", ("    " + line).stripTrailing()));
    return card.toString();
  }

  private static void list(Formatter card, String title, @Nullable Map<String, Long> counts) {
    if (counts != null) {
      card.format("\n## %s\n\n", title);
      counts.forEach((name, count) -> card.format("- %s: %,d%n", name, count));
    }
  }
}
