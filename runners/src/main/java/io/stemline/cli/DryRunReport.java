package io.stemline.cli;

import io.stemline.core.serialization.Json;
import io.stemline.job.plan.DryRunRow;
import java.io.PrintWriter;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Prints the planned action for each input of a dry run, and then the totals. */
final class DryRunReport {
  private final PrintWriter out;
  private final boolean json;
  private final boolean severalModels;
  private final Map<String, Long> counts = new HashMap<>();

  DryRunReport(PrintWriter out, boolean json, boolean severalModels) {
    this.severalModels = severalModels;
    this.out = out;
    this.json = json;
  }

  void add(DryRunRow row) {
    String separator = counts.isEmpty() ? "{\"inputs\": [\n" : ",\n";
    counts.merge(row.action(), 1L, Long::sum);
    String id = (severalModels ? row.modelId() + "/" : "") + row.trackId();
    String line = "%-8s  %s  (%s)".formatted(row.action(), id, row.reason());
    out.print(json ? separator + Json.line(row) : Summary.printable(line) + "\n");
  }

  void end() {
    if (json) {
      out.print(counts.isEmpty() ? "{\"inputs\": []" : "\n]");
      List.of("separate", "skip", "fail", "score", "cut")
          .forEach(action -> out.printf(", \"%s\": %d", action, count(action)));
      out.println("}");
      return;
    }
    String work =
        Stream.of("separate", "score", "cut")
            .filter(action -> count(action) > 0)
            .map(action -> "%s %,d, ".formatted(action, count(action)))
            .collect(Collectors.joining());
    out.printf(
        "A run would %sskip %,d and fail %,d. Nothing was written.%n",
        work, count("skip"), count("fail"));
  }

  private long count(String action) {
    return counts.getOrDefault(action, 0L);
  }
}
