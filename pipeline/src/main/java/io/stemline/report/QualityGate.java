package io.stemline.report;

import io.stemline.catalog.names.StemNames;
import io.stemline.core.error.UsageException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Decides by the leaderboard: which model to take, and whether each is good enough. */
record QualityGate(
    Database database, List<Report.Model> models, List<Report.Standing> leaderboard) {
  private record Change(
      String model, String stem, long lost, @Nullable Double before, @Nullable Double now) {}

  private record Named(String model) {}

  Report.Pick pick(String stem, @Nullable Double maxRtf) throws IOException {
    List<Report.Standing> all = standings(stem);
    if (all.isEmpty()) {
      throw new UsageException("--pick is %s, but %s.".formatted(stem, scoredStems()));
    }
    List<Report.Standing> fitting =
        all.stream()
            .filter(each -> maxRtf == null || (each.rtf() != null && each.rtf() <= maxRtf))
            .toList();
    if (fitting.isEmpty()) {
      String fastest =
          all.stream()
              .filter(each -> each.rtf() != null)
              .min(Comparator.comparing(Report.Standing::rtf))
              .map(each -> text(" The fastest is %s, at %.3g.", each.model(), each.rtf()))
              .orElse("");
      return new Report.Pick(
          stem, null, text("No model for %s fits an rtf of %s.%s", stem, maxRtf, fastest));
    }
    Report.Standing best = fitting.get(0);
    boolean sameTracks = true;
for (Report.Standing other : fitting) {
sameTracks &= haveSameTracks(best, other);
}
    return new Report.Pick(
        stem,
        best.model(),
        text(
            "The best model for %s%s is %s, with an SDR of %.2f dB.%s",
            stem,
            maxRtf == null ? "" : " within an rtf of " + maxRtf,
            best.model(),
            best.sdrMedian(),
            sameTracks ? "" : " The models were not scored on the same tracks."));
}

private boolean haveSameTracks(Report.Standing a, Report.Standing b) throws IOException {
String scored = "(FROM stems WHERE model = ? AND stem = ? AND sdr_median IS NOT NULL)";
String onlyInA = "SELECT model FROM %1$s ANTI JOIN %1$s USING (track_id) LIMIT 1".formatted(scored);
return a.tracks() == b.tracks() && database.query(Named.class, onlyInA, a.model(), a.stem(), b.model(), b.stem()).isEmpty();
}

  /**
   * A model that has no score for a stem that it makes, or as many failures as scores, misses the
   * floor.
   */
  List<Report.Check> floor(String stem, double leastDb) throws IOException {
    List<Report.Check> checks = new ArrayList<>();
    for (Report.Standing each : standings(stem)) {
      long failed =
          models.stream()
              .filter(model -> model.model().equals(each.model()))
              .mapToLong(Report.Model::failed)
              .sum();
      checks.add(
          new Report.Check(
              each.sdrMedian() >= leastDb && failed < each.tracks(),
              text(
                  "%s, %s: SDR %.2f dB, floor %s dB, with %,d tracks scored and %,d failed",
                  each.model(), stem, each.sdrMedian(), leastDb, each.tracks(), failed)));
    }
    String sql =
        """
        SELECT model FROM stems WHERE stem = ? GROUP BY model HAVING count(sdr_median) = 0
        UNION SELECT model FROM tracks GROUP BY model HAVING bool_and(failed) ORDER BY model
        """;
    for (Named unscored : database.query(Named.class, sql, StemNames.canonicalName(stem))) {
      checks.add(
          new Report.Check(false, unscored.model() + ", " + stem + ": no track has a score"));
    }
    if (checks.isEmpty()) {
      checks.add(new Report.Check(false, "no model has " + stem + ": " + scoredStems()));
    }
    return checks;
  }

  /** Against the table {@code base_stems}, which holds {@code base}, on the tracks of both. */
  List<Report.Check> baseline(List<ModelResults> base, double toleranceDb) throws IOException {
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
    changes.forEach(change -> checks.add(judged(change, toleranceDb)));
    for (ModelResults entry : base) {
      if (changes.stream().noneMatch(change -> change.model().equals(entry.label()))) {
        checks.add(
            new Report.Check(false, entry.label() + ": the baseline scored none of its tracks"));
      }
    }
    return checks;
  }

  private static Report.Check judged(Change change, double toleranceDb) {
    String name = change.model() + ", " + change.stem();
    Double before = change.before();
    Double now = change.now();
    if (change.lost() > 0 || before == null || now == null) {
      return new Report.Check(
          false, text("%s: no score for %,d of the baseline's tracks", name, change.lost()));
    }
    return new Report.Check(
        now >= before - toleranceDb,
        text("%s: SDR %.2f dB, baseline %.2f dB, tolerance %s dB", name, now, before, toleranceDb));
  }

  /** Best first. */
  private List<Report.Standing> standings(String stem) {
    return leaderboard.stream()
        .filter(
            each -> each.stem().equals(stem) || each.stem().equals(StemNames.canonicalName(stem)))
        .toList();
  }

  private String scoredStems() {
    return leaderboard.isEmpty()
        ? "these runs have no scores; 'stemline evaluate' takes them"
        : "the stems with scores are "
            + leaderboard.stream()
                .map(Report.Standing::stem)
                .distinct()
                .collect(Collectors.joining(", "));
  }

  private static String text(String format, @Nullable Object... values) {
    return String.format(Locale.ROOT, format, values);
  }
}
