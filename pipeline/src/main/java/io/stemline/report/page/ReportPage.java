package io.stemline.report.page;

import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.Storage;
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

/** Puts a report's data, style and script in one HTML file. */
public final class ReportPage {
  /** The most tracks of each kind, which bound the page's size. */
  private static final int ODD = 5;

  private static final int TYPICAL = 3;

  /** What the script draws. */
  private record Data(
      Report report, List<QualityQueries.Bin> distribution, List<Preview> auditions) {}

  private ReportPage() {}

  public static String of(Report report, ReportBuilder tables, Storage storage, Path scratch)
      throws IOException {
    PreviewBuilder auditioner = new PreviewBuilder(tables.entries(), storage, scratch);
    List<Preview> auditions = new ArrayList<>();
    Set<List<String>> shown = new HashSet<>();
    Predicate<Report.Track> isNew = track -> shown.add(List.of(track.model(), track.trackId()));
    for (Report.Track track : inTurn(report.worst()).filter(isNew).limit(ODD).toList()) {
      auditions.add(auditioner.of(track, Preview.WORST));
    }
    for (Report.Suspects kind : report.suspects()) {
      Report.Track track = new Report.Track(kind.model(), kind.examples().get(0), "", null);
      if (auditions.size() < ODD && isNew.test(track)) {
        auditions.add(auditioner.of(track, kind.kind()));
      }
    }
    for (Report.Track track :
        inTurn(tables.quality().typical(TYPICAL)).filter(isNew).limit(TYPICAL).toList()) {
      auditions.add(auditioner.of(track, "typical"));
    }
    return html(new Data(report, tables.quality().distribution(), auditions));
  }

  /** Each model's first, then each model's second, and so on. */
  private static Stream<Report.Track> inTurn(List<Report.Track> tracks) {
    Map<String, Integer> counts = new HashMap<>();
    Map<Report.Track, Integer> places = new HashMap<>();
    tracks.forEach(track -> places.put(track, counts.merge(track.model(), 1, Integer::sum)));
    return tracks.stream().sorted(Comparator.comparing(places::get));
  }

  private static String html(Data data) throws IOException {
    StringBuilder script = new StringBuilder();
    for (String part : List.of("elements.js", "charts.js", "player.js", "page.js")) {
      script.append(resource(part));
    }
    // Only this very script may run. The data come last, so that nothing in them is replaced.
    byte[] digest = HexFormat.of().parseHex(Sha256.of(script.toString()));
    return resource("page.html")
        .replace("/*STYLE*/", resource("page.css"))
        .replace("SCRIPT_SHA256", Base64.getEncoder().encodeToString(digest))
        .replace("/*SCRIPT*/", script)
        .replace("\"DATA\"", Json.line(data).replace("<", "\\u003c"));
  }

  private static String resource(String name) throws IOException {
    try (InputStream in = Objects.requireNonNull(ReportPage.class.getResourceAsStream(name))) {
      // A browser hashes a script after it has made its line ends alike.
      return new String(in.readAllBytes(), StandardCharsets.UTF_8).replace("\r\n", "\n");
    }
  }
}
