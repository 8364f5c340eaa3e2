package io.stemline.cli;

import io.stemline.catalog.listing.SkipReason;
import io.stemline.catalog.names.StemMapping;
import io.stemline.core.serialization.Json;
import io.stemline.core.storage.Location;
import io.stemline.job.plan.DryRunRow;
import io.stemline.job.plan.MappedFile;
import java.io.Closeable;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Prints the planned action for each input of a dry run, then the skipped files, and then the
 * totals.
 */
final class DryRunReport implements Closeable {
  private final PrintWriter out;
  private final boolean json;
  private final boolean severalModels;
  private final boolean prunes;
  private final Map<String, Long> counts = new HashMap<>();
  private final Map<String, Long> ignoredByReason = new TreeMap<>();
  // Skipped files arrive among the inputs but are printed after them, and there may be millions.
  private final Path ignoredFile;
  private final Writer ignored;
  private long orphans;
  private @Nullable String refusal;

  DryRunReport(PrintWriter out, boolean json, boolean severalModels, boolean prunes, Path scratch)
      throws IOException {
    this.ignoredFile = scratch.resolve("ignored.txt");
    this.ignored = Files.newBufferedWriter(ignoredFile);
    this.severalModels = severalModels;
    this.out = out;
    this.prunes = prunes;
    this.json = json;
  }

  void add(DryRunRow row) {
    if (row.action().equals(DryRunRow.IGNORE)) {
      addIgnored(row);
      return;
    }
    if (row.action().equals(DryRunRow.REFUSE)) {
      refusal = row.reason();
      return;
    }
    if (row.action().equals(DryRunRow.REMOVE) || row.action().equals(DryRunRow.ORPHAN)) {
      orphans++;
      // Without --prune, the list has only inputs.
      if (row.action().equals(DryRunRow.ORPHAN) && !prunes) {
        return;
      }
    }
    String separator = counts.isEmpty() ? "{\"inputs\": [\n" : ",\n";
    counts.merge(row.action(), 1L, Long::sum);
    String id = (severalModels ? row.modelId() + "/" : "") + row.trackId();
    String line = "%-8s  %s  (%s)".formatted(row.action(), id, row.reason());
    out.print(json ? separator + Json.line(row) : Summary.printable(line) + "\n");
    if (!json && row.files() != null) {
      row.files().forEach(file -> out.print(describe(file) + "\n"));
    }
  }

  private static String describe(MappedFile file) {
    String remarks =
        Stream.of(
                file.channel() == null ? "" : file.channel() + " channel",
                file.stream() == null ? "" : "stream " + file.stream(),
                file.basis() == null ? "" : describe(file.basis()))
            .filter(remark -> !remark.isEmpty())
            .collect(Collectors.joining(", "));
    return "          %-13s  %s%s"
        .formatted(
            file.stem() == null ? "?" : Summary.printable(file.stem()),
            Summary.shortened(new Location(file.uri())),
            remarks.isEmpty() ? "" : "  (" + remarks + ")");
  }

  private static String describe(StemMapping.Basis basis) {
    return switch (basis) {
      case NAME -> "";
      case STEM_MAP -> "from the stem map";
      case METADATA -> "from the metadata";
      case UNKNOWN -> "unknown name; assign it with --stem-map";
      case AMBIGUOUS -> "ambiguous name; assign it with --stem-map";
    };
  }

  private void addIgnored(DryRunRow row) {
    String separator = ignoredByReason.isEmpty() ? "\n" : ",\n";
    ignoredByReason.merge(row.reason(), 1L, Long::sum);
    try {
      ignored.write(
          json
              ? separator + Json.line(Map.of("uri", row.inputUri(), "reason", row.reason()))
              : "%-8s  %s  (%s)\n"
                  .formatted(
                      row.action(),
                      Summary.shortened(new Location(row.inputUri())),
                      SkipReason.describe(row.reason())));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  void end() throws IOException {
    if (json) {
      out.print(counts.isEmpty() ? "{\"inputs\": []" : "\n]");
      List.of("separate", "skip", "fail", "score", "cut", "rename")
          .forEach(action -> out.printf(", \"%s\": %d", action, count(action)));
      out.printf(", \"orphans\": %d, \"remove\": %d", orphans, removals());
      if (refusal != null) {
        out.print(", \"prune_refusal\": " + Json.line(refusal));
      }
      out.print(", \"passed_over_files\": [");
      printIgnored();
      out.printf(
          "], \"passed_over\": %d, \"passed_over_by_reason\": %s}%n",
          ignoredByReason.values().stream().mapToLong(Long::longValue).sum(),
          Json.line(ignoredByReason));
      return;
    }
    printIgnored();
    Summary.ignoredFiles(ignoredByReason).forEach(out::println);
    if (refusal != null) {
      out.println(Summary.refusal(refusal));
    } else if (prunes) {
      out.printf("--prune would remove %s.%n", Summary.count(removals(), "orphan"));
    } else if (orphans > 0) {
      out.printf(
          "Found %s, no longer in the catalog. To list them, add --prune.%n",
          Summary.count(orphans, "orphan"));
    }
    String work =
        Stream.of("separate", "score", "cut", "rename")
            .filter(action -> count(action) > 0)
            .map(action -> "%s %,d, ".formatted(action, count(action)))
            .collect(Collectors.joining());
    out.printf(
        "A run would %sskip %,d and fail %,d. Nothing was written.%n",
        work, count("skip"), count("fail"));
  }

  boolean refusesPruning() {
    return refusal != null;
  }

  private long removals() {
    return refusesPruning() ? 0 : count(DryRunRow.REMOVE);
  }

  @Override
  public void close() throws IOException {
    ignored.close();
  }

  private void printIgnored() throws IOException {
    ignored.flush();
    try (Reader lines = Files.newBufferedReader(ignoredFile)) {
      lines.transferTo(out);
    }
  }

  private long count(String action) {
    return counts.getOrDefault(action, 0L);
  }
}
