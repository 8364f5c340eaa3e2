package io.stemline.options;

import io.stemline.core.error.UsageException;
import io.stemline.core.storage.Location;
import io.stemline.job.output.OutputLayout;
import io.stemline.report.ReportRequest;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say which runs a report covers, and what it decides. */
public final class ReportOptions {
  private static final double USUAL_TOLERANCE_DB = 0.1;

  @Option(
      names = "--run",
      paramLabel = "RUN_ID",
      description = "Report on this run. May repeat. Default: each model's latest.")
  List<String> runs = new ArrayList<>();

  @Option(
      names = {"-n", "--model"},
      paramLabel = "NAME",
      description = "Report on this model alone. May repeat.")
  List<String> models = new ArrayList<>();

  @Option(names = "--pick", paramLabel = "STEM", description = "Name the best model for a stem.")
  @Nullable String pick;

  @Option(
      names = "--max-rtf",
      paramLabel = "X",
      description = "With --pick: the most seconds that a second of audio may take.")
  @Nullable Double maxRtf;

  @Option(
      names = "--min-sdr",
      paramLabel = "STEM=DB",
      description = "Exit with status 4 if a model's median SDR is lower. May repeat.")
  List<String> floors = new ArrayList<>();

  @Option(
      names = "--baseline",
      paramLabel = "RUN_ID",
      description = "Exit with status 4 if a median SDR has fallen since that run.")
  @Nullable String baseline;

  @Option(
      names = "--tolerance",
      paramLabel = "DB",
      description = "With --baseline: the fall that is allowed. Default: 0.1.")
  @Nullable Double toleranceDb;

  @Option(
      names = "--since",
      paramLabel = "RUN_ID",
      description = "Measure drift from that run. Default: the baseline, or the run before.")
  @Nullable String since;

  @Option(names = "--html", paramLabel = "FILE", description = "Also write a web page.")
  @Nullable String html;

  @Option(names = "--json", description = "Print the report as JSON.")
  public boolean json;

  public Optional<Location> html() {
    return Optional.ofNullable(html).map(text -> OptionValidation.location("--html", text));
  }

  public ReportRequest request(List<String> outputs) {
    if (maxRtf != null && (pick == null || !(maxRtf > 0))) {
      throw new UsageException("--max-rtf goes with --pick, and must be above 0.");
    }
    if (toleranceDb != null && (baseline == null || !(toleranceDb >= 0))) {
      throw new UsageException("--tolerance goes with --baseline, and must be 0 or more.");
    }
    Map<String, Double> floorsDb = new LinkedHashMap<>();
    for (String floor : floors) {
      if (!floor.matches("[^=]+=[+-]?(\\d+\\.?\\d*|\\.\\d+)")) {
        throw new UsageException(
            "--min-sdr is " + floor + ", but must be STEM=DB, such as vocals=6.5.");
      }
      int equals = floor.indexOf('=');
      floorsDb.merge(
          floor.substring(0, equals), Double.valueOf(floor.substring(equals + 1)), Math::max);
    }
    return new ReportRequest(
        outputs.stream()
            .map(text -> new OutputLayout(OptionValidation.location("OUT", text)))
            .distinct()
            .toList(),
        runs,
        models,
        pick,
        maxRtf,
        floorsDb,
        baseline,
        toleranceDb == null ? USUAL_TOLERANCE_DB : toleranceDb,
        since);
  }
}
