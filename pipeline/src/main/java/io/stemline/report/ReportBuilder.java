package io.stemline.report;

import io.stemline.core.storage.Storage;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Loads the tables of the requested runs into DuckDB, and builds a report from them. */
public final class ReportBuilder implements Closeable {
  private final ReportRequest request;
  private final RunHistory history;
  private final List<ModelResults> entries;
  private final Database database;
  private final TableLoader loader;

  /** Finds the runs. {@link #report} reads their rows, and may be called only once. */
  public ReportBuilder(ReportRequest request, Storage storage, Path scratch) throws IOException {
    this.request = request;
    this.history = new RunHistory(storage, request);
    this.entries = history.select(request);
    this.database = new Database(scratch);
    this.loader = new TableLoader(database, storage, scratch);
  }

  public List<ModelResults> entries() {
    return entries;
  }

  public QualityQueries quality() {
    return new QualityQueries(database);
  }

  public Report report() throws IOException {
    String since = request.since() != null ? request.since() : request.baseline();
    List<ModelResults> past =
        since != null
            ? history.baselinesFor(entries, since)
            : entries.stream().flatMap(entry -> history.previousResults(entry).stream()).toList();
    loader.load("", entries);
    loader.load("past_", past);
    HealthQueries health = new HealthQueries(database);
    List<Report.Standing> leaderboard = quality().leaderboard();
    List<Report.Model> models = health.models();
    QualityGate gate = new QualityGate(database, models, leaderboard);
    String pick = request.pick();
    return new Report(
        Report.FORMAT_VERSION,
        entries.stream().flatMap(ReportBuilder::runsOf).distinct().toList(),
        models,
        leaderboard,
        quality().worst(),
        health.warnings(),
        health.failures(),
        health.suspects(),
        health.drift(past),
        pick == null ? null : gate.pick(pick, request.maxRtf()),
        checks(gate));
  }

  @Override
  public void close() throws IOException {
    database.close();
  }

  private List<Report.Check> checks(QualityGate gate) throws IOException {
    List<Report.Check> checks = new ArrayList<>();
    for (Map.Entry<String, Double> minSdr : request.minSdrDb().entrySet()) {
      checks.addAll(gate.checkMinSdr(minSdr.getKey(), minSdr.getValue()));
    }
    String baseline = request.baseline();
    if (baseline != null) {
      List<ModelResults> base = history.baselinesFor(entries, baseline);
      loader.load("base_", base);
      checks.addAll(gate.checkBaseline(base, request.toleranceDb()));
    }
    return checks;
  }

  private static Stream<Report.RunLine> runsOf(ModelResults entry) {
    String output = entry.output().root().uri();
    return entry.runs().stream()
        .map(
            run ->
                new Report.RunLine(
                    run.runId(), output, run.command(), run.finishedAt(), run.throughput()));
  }
}
