package io.stemline.options;

import io.stemline.core.error.UsageException;
import io.stemline.core.storage.Location;
import io.stemline.job.output.OutputLayout;
import io.stemline.report.ReportRequest;
import io.stemline.report.StateExport;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of {@code report}: which runs it covers, and which quality checks it applies. */
public final class ReportOptions {
  private static final double DEFAULT_TOLERANCE_DB = 0.1;

  @Option(
      names = "--run",
      paramLabel = "RUN_ID",
      description = "Report on this run. Repeatable. Default: each model's latest run.")
  List<String> runs = new ArrayList<>();

  @Option(
      names = {"-n", "--model"},
      paramLabel = "NAME",
      description = "Report only on this model. Repeatable.")
  List<String> models = new ArrayList<>();

  @Option(names = "--pick", paramLabel = "STEM", description = "Name the best model for a stem.")
  @Nullable String pick;

  @Option(
      names = "--max-rtf",
      paramLabel = "X",
      description = "With --pick: the maximum real-time factor (processing time / duration).")
  @Nullable Double maxRtf;

  @Option(
      names = "--min-sdr",
      paramLabel = "STEM=DB",
      description =
          "Exit with status 4 if a model's median SDR (signal-to-distortion ratio) for STEM is below DB. Repeatable.")
  List<String> minSdrs = new ArrayList<>();

  @Option(
      names = "--baseline",
      paramLabel = "RUN_ID",
      description = "Exit with status 4 if a median SDR has dropped since this run.")
  @Nullable String baseline;

  @Option(
      names = "--tolerance",
      paramLabel = "DB",
      description = "With --baseline: the allowed drop in SDR. Default: 0.1.")
  @Nullable Double toleranceDb;

  @Option(
      names = "--since",
      paramLabel = "RUN_ID",
      description =
          "The earlier run to compare stem levels with. Default: the baseline, or the previous run.")
  @Nullable String since;

  @Option(names = "--html", paramLabel = "FILE", description = "Also write an HTML report.")
  @Nullable String html;

  @Option(
      names = "--export",
      paramLabel = "FILE",
      description =
          "Write the current state, one row per track and stem, to a .parquet or .csv file.")
  @Nullable String export;

  @Option(names = "--json", description = "Print the report as JSON.")
  public boolean json;

  public Optional<Location> html() {
    return Optional.ofNullable(html).map(text -> OptionValidation.location("--html", text));
  }

  public Optional<StateExport> export(ReportRequest request) {
    if (export == null) {
      return Optional.empty();
    }
    if (!runs.isEmpty()) {
      throw new UsageException(
          "--export writes the current state, so it cannot be used with --run.");
    }
    Location file = OptionValidation.location("--export", export);
    return Optional.of(new StateExport(request.outputs(), models, file));
  }

  /** Whether the report itself is needed. An export alone skips it, because it uses more memory. */
  public boolean wantsReport() {
    return export == null
        || json
        || !minSdrs.isEmpty()
        || Stream.of(html, pick, baseline, since).anyMatch(Objects::nonNull);
  }

  public ReportRequest request(List<String> outputs) {
    if (maxRtf != null && (pick == null || !(maxRtf > 0))) {
      throw new UsageException("--max-rtf requires --pick, and must be above 0.");
    }
    if (toleranceDb != null && (baseline == null || !(toleranceDb >= 0))) {
      throw new UsageException("--tolerance requires --baseline, and must be 0 or more.");
    }
    Map<String, Double> minSdrDb = new LinkedHashMap<>();
    for (String minSdr : minSdrs) {
      if (!minSdr.matches("[^=]+=[+-]?(\\d+\\.?\\d*|\\.\\d+)")) {
        throw new UsageException(
            "--min-sdr is " + minSdr + ", but must be STEM=DB, such as vocals=6.5.");
      }
      String[] pair = minSdr.split("=", 2);
      minSdrDb.merge(pair[0], Double.valueOf(pair[1]), Math::max);
    }
    Stream<Location> roots = outputs.stream().map(text -> OptionValidation.location("OUT", text));
    List<OutputLayout> layouts = roots.map(OutputLayout::new).distinct().toList();
    double tolerance = toleranceDb == null ? DEFAULT_TOLERANCE_DB : toleranceDb;
    return new ReportRequest(
        layouts, runs, models, pick, maxRtf, minSdrDb, baseline, tolerance, since);
  }
}
