package io.stemline.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.stemline.catalog.listing.SkipReason;
import io.stemline.core.serialization.Json;
import io.stemline.core.storage.Location;
import io.stemline.job.plan.DryRunRow;
import io.stemline.job.summary.RunFile.WarningGroup;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SummaryTest {
  @TempDir Path scratch;

  @Test
  void eachKindOfWarningHasACountAndAPrintableExample() {
    List<WarningGroup> groups =
        List.of(
            new WarningGroup("gap", 1200, "a", "a gap"),
            new WarningGroup("clip", 1, "b\n", "a clip"));
    assertThat(Summary.warnings(1201, groups))
        .containsExactly(
            "1,201 inputs with warnings:", "    1,200  such as a: a gap", "        1  b?: a clip");
  }

  @Test
  void aDryRunListsSkippedFilesAfterTheInputs() throws IOException {
    assertThat(dryRun(false).lines())
        .containsExactly(
            "separate  a  (not done yet)",
            "ignore    s3a://b/#recycle  (recycle bin)",
            "ignore    s3a://b/a.jpg  (not audio or video)",
            "Ignored 2 files or folders:",
            "        1  not audio or video",
            "        1  recycle bin",
            "A run would separate 1, skip 0 and fail 0. Nothing was written.");
  }

  @Test
  void aDryRunsJsonKeepsSkippedFilesApartFromTheInputs() throws IOException {
    JsonNode report = Json.MAPPER.readTree(dryRun(true));
    assertThat(report.get("inputs")).hasSize(1);
    assertThat(report.get("passed_over_files").findValuesAsText("reason"))
        .containsExactly("recycle_bin", "not_media");
    assertThat(report.get("passed_over").asInt()).isEqualTo(2);
    assertThat(report.at("/passed_over_by_reason/recycle_bin").asInt()).isEqualTo(1);
  }

  private String dryRun(boolean json) throws IOException {
    StringWriter text = new StringWriter();
    try (DryRunReport report =
        new DryRunReport(new PrintWriter(text), json, false, false, scratch)) {
      report.add(DryRunRow.ignored(new Location("s3a://b/#recycle"), SkipReason.RECYCLE_BIN));
      report.add(new DryRunRow("separate", "a", "m", "s3a://b/a.mp3", "not done yet"));
      report.add(DryRunRow.ignored(new Location("s3a://b/a.jpg"), SkipReason.NOT_MEDIA));
      report.end();
    }
    return text.toString();
  }
}
