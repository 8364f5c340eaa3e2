package io.stemline.report;

import io.stemline.catalog.names.StemNames;
import io.stemline.core.error.UsageException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Uses the leaderboard to pick the best model, and to apply the SDR and baseline checks. */
record QualityGate(
    Database database, List<Report.Model> models, List<Report.Standing> leaderboard) {
  private record Change(
      String model, String stem, long lost, @Nullable Double before, @Nullable Double now) {}

  private record ModelName(String model) {}

  Report.Pick pick(String stem, @Nullable Double maxRtf) throws IOException {
    List<Report.Standing> all = standings(stem);
    if (all.isEmpty()) {
      throw new UsageException("--pick is %s, but %s.".formatted(stem, scoredStems()));
    }
    List<Report.Standing> fastEnough =
        all.stream()
            .filter(each -> maxRtf == null || (each.rtf() != null && each.rtf() <= maxRtf))
            .toList();
    if (fastEnough.isEmpty()) {
      String fastest =
          all.stream()
              .filter(each -> each.rtf() != null)
              .min(Comparator.comparing(Report.Standing::rtf))
              .map(each -> text(" The fastest is %s, at %.3g.", each.model(), each.rtf()))
              .orElse("");
      return new Report.Pick(
          stem, null, text("No model for %s fits an rtf of %s.%s", stem, maxRtf, fastest));
    }
    Report.Standing best = fastEnough.get(0);
    boolean sameTracks = true;
    for (Report.Standing other : fastEnough) {
      sameTracks &= haveSameTracks(best, other);
    }
    String limit = maxRtf == null ? "" : " within an rtf of " + maxRtf;
    String warning = sameTracks ? "" : " The models were not scored on the same tracks.";
    String format = "The best model for %s%s is %s, with an SDR of %.2f dB.%s";
    return new Report.Pick(
        stem, best.model(), text(format, stem, limit, best.model(), best.sdrMedian(), warning));
  }

  private boolean haveSameTracks(Report.Standing a, Report.Standing b) throws IOException {
    String scored = "(FROM stems WHERE model = ? AND stem = ? AND sdr_median IS NOT NULL)";
    String onlyInA =
        "SELECT model FROM %1$s ANTI JOIN %1$s USING (track_id) LIMIT 1".formatted(scored);
    return a.tracks() == b.tracks()
        && database
            .query(ModelName.class, onlyInA, a.model(), a.stem(), b.model(), b.stem())
            .isEmpty();
  }

  /**
   * Applies {@code --min-sdr}. A model also fails if it produces the stem but has no score for it,
   * or if at least as many of its tracks failed as were scored.
   */
  List<Report.Check> checkMinSdr(String stem, double minDb) throws IOException {
    List<Report.Check> checks = new ArrayList<>();
    for (Report.Standing each : standings(stem)) {
      long failed =
          models.stream()
              .filter(model -> model.model().equals(each.model()))
              .mapToLong(Report.Model::failed)
              .sum();
      checks.add(
          new Report.Check(
              each.sdrMedian() >= minDb && failed < each.tracks(),
              text(
                  "%s, %s: SDR %.2f dB, floor %s dB, with %,d tracks scored and %,d failed",
                  each.model(), stem, each.sdrMedian(), minDb, each.tracks(), failed)));
    }
    String sql =
        """
        SELECT model FROM stems WHERE stem = ? GROUP BY model HAVING count(sdr_median) = 0
        UNION SELECT model FROM tracks GROUP BY model HAVING bool_and(failed) ORDER BY model
        """;
    for (ModelName unscored : database.query(ModelName.class, sql, StemNames.canonicalName(stem))) {
      checks.add(failure("%s, %s: no track has a score", unscored.model(), stem));
    }
    if (checks.isEmpty()) {
      checks.add(failure("no model has %s: %s", stem, scoredStems()));
    }
    return checks;
  }

  /**
   * Applies {@code --baseline}, on the tracks that both runs have. The results {@code base} must be
   * loaded in the table {@code base_stems}.
   */
  List<Report.Check> checkBaseline(List<ModelResults> base, double toleranceDb) throws IOException {
    List<Change> changes =
        database.query(
            Change.class,
            """
            SELECT model, stem, count(*) - count(new.sdr_median) AS lost,
              median(old.sdr_median) FILTER (new.sdr_median IS NOT NULL) AS before,
              median(new.sdr_median) AS now
            FROM base_stems AS old
            SEMI JOIN (FROM tracks ANTI JOIN base_tracks USING (model, run_id)) USING (model, track_id)
            LEFT JOIN stems AS new USING (model, track_id, stem)
            WHERE old.sdr_median IS NOT NULL GROUP BY 1, 2 ORDER BY 1, 2
            """);
    List<Report.Check> checks = new ArrayList<>();
    changes.forEach(change -> checks.add(checkChange(change, toleranceDb)));
    for (ModelResults entry : base) {
      if (changes.stream().noneMatch(change -> change.model().equals(entry.label()))) {
        checks.add(failure("%s: the baseline scored none of its tracks", entry.label()));
      }
    }
    return checks;
  }

  private static Report.Check checkChange(Change change, double toleranceDb) {
    String name = change.model() + ", " + change.stem();
    Double before = change.before();
    Double now = change.now();
    if (change.lost() > 0 || before == null || now == null) {
      return failure("%s: no score for %,d of the baseline's tracks", name, change.lost());
    }
    return new Report.Check(
        now >= before - toleranceDb,
        text("%s: SDR %.2f dB, baseline %.2f dB, tolerance %s dB", name, now, before, toleranceDb));
  }

  /** Returns the leaderboard rows for a stem, best first. */
  private List<Report.Standing> standings(String stem) {
    List<String> names = List.of(stem, StemNames.canonicalName(stem));
    return leaderboard.stream().filter(each -> names.contains(each.stem())).toList();
  }

  private String scoredStems() {
    List<String> stems = leaderboard.stream().map(Report.Standing::stem).distinct().toList();
    return stems.isEmpty()
        ? "these runs have no scores; run 'stemline evaluate' to get them"
        : "the stems with scores are " + String.join(", ", stems);
  }

  private static Report.Check failure(String format, Object... values) {
    return new Report.Check(false, text(format, values));
  }

  private static String text(String format, @Nullable Object... values) {
    return String.format(Locale.ROOT, format, values);
  }
}
