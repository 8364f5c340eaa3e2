package io.stemline.report.page;

import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.Storage;
import io.stemline.report.Definition;
import io.stemline.report.QualityQueries;
import io.stemline.report.Report;
import io.stemline.report.ReportBuilder;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Builds the HTML report: one file with the data, the style sheet and the script. */
public final class ReportPage {
  /**
   * The limits on previews keep the page small. This one is for the worst and suspect tracks
   * together.
   */
  private static final int MAX_PROBLEM_TRACKS = 5;

  private static final int MAX_TYPICAL_TRACKS = 3;

  /** The data that the page's script renders. */
  private record Data(
      Report report,
      List<Definition> definitions,
      List<String> notes,
      List<QualityQueries.Bin> distribution,
      List<Preview> auditions) {}

  private ReportPage() {}

  public static String of(Report report, ReportBuilder tables, Storage storage, Path scratch)
      throws IOException {
    PreviewBuilder builder = new PreviewBuilder(tables.entries(), storage, scratch);
    List<Preview> previews = new ArrayList<>();
    Set<List<String>> shown = new HashSet<>();
    Predicate<Report.Track> isNew = track -> shown.add(List.of(track.model(), track.trackId()));
    for (Report.Track track :
        roundRobin(report.worst()).filter(isNew).limit(MAX_PROBLEM_TRACKS).toList()) {
      previews.add(builder.of(track, Preview.WORST));
    }
    for (Report.Suspects kind : report.suspects()) {
      Report.Track track = new Report.Track(kind.model(), kind.examples().get(0), "", null);
      if (previews.size() < MAX_PROBLEM_TRACKS && isNew.test(track)) {
        previews.add(builder.of(track, kind.kind()));
      }
    }
    for (Report.Track track :
        roundRobin(tables.quality().typical(MAX_TYPICAL_TRACKS))
            .filter(isNew)
            .limit(MAX_TYPICAL_TRACKS)
            .toList()) {
      previews.add(builder.of(track, "typical"));
    }
    return html(
        new Data(
            report,
            Definition.of(report),
            Definition.notes(report),
            tables.quality().distribution(),
            previews));
  }

  /** Orders the tracks round-robin: each model's first, then each model's second, and so on. */
  private static Stream<Report.Track> roundRobin(List<Report.Track> tracks) {
    Map<String, Integer> counts = new HashMap<>();
    Map<Report.Track, Integer> ranks = new HashMap<>();
    tracks.forEach(track -> ranks.put(track, counts.merge(track.model(), 1, Integer::sum)));
    return tracks.stream().sorted(Comparator.comparing(ranks::get));
  }

  private static String html(Data data) throws IOException {
    StringBuilder script = new StringBuilder();
    for (String part : List.of("elements.js", "charts.js", "player.js", "page.js")) {
      script.append(resource(part));
    }
    // The Content Security Policy allows only the script with this hash. The data is
    // inserted last, so that placeholders inside it are not replaced.
    byte[] digest = HexFormat.of().parseHex(Sha256.of(script.toString()));
    return resource("page.html")
        .replace("/*STYLE*/", resource("page.css"))
        .replace("SCRIPT_SHA256", Base64.getEncoder().encodeToString(digest))
        .replace("/*SCRIPT*/", script)
        .replace("\"DATA\"", Json.line(data).replace("<", "\\u003c"));
  }

  private static String resource(String name) throws IOException {
    try (InputStream in = Objects.requireNonNull(ReportPage.class.getResourceAsStream(name))) {
      // A browser normalizes line endings before it hashes a script.
      return new String(in.readAllBytes(), StandardCharsets.UTF_8).replace("\r\n", "\n");
    }
  }
}
