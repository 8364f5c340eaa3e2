package io.stemline.cli;

import io.stemline.scoring.StemCheck;
import io.stemline.scoring.check.ModelCheck;
import java.util.List;

/** Formats the output of {@code models check}. */
final class CheckReport {
  private CheckReport() {}

  static String of(ModelCheck check) {
    String speed =
        "%.2f s of audio per second (%.0f s in %.1f s; short clips understate the speed)"
            .formatted(check.speed(), check.audioS(), check.separationS());
    String measurements =
        TextTable.aligned(
            List.of(
                List.of("model", check.model()),
                List.of("device", check.device()),
                List.of("load time", "%.1f s".formatted(check.loadS())),
                List.of("speed", speed),
                List.of("peak memory", "%,d MB".formatted(check.peakMegabytes()))));
    TextTable<StemCheck.Score> scores =
        new TextTable<>("SDR in dB", check.stems())
            .text("stem", StemCheck.Score::stem)
            .number("model", "%.2f", StemCheck.Score::sdrDb)
            .number("mixture", "%.2f", StemCheck.Score::mixtureSdrDb)
            .text("", CheckReport::note);
    return String.join("\n", measurements, scores.toString(), conclusion(check), "");
  }

  private static String note(StemCheck.Score score) {
    if (score.includedIn() != null) {
      return "included in " + score.includedIn();
    }
    return score.sdrDb() == null ? "no reference" : "";
  }

  private static String conclusion(ModelCheck check) {
    if (!check.warnings().isEmpty()) {
      return "Warning: "
          + String.join("\nWarning: ", check.warnings())
          + "\nThe clips are synthetic. Confirm a warning by listening to the stems of a real song.";
    }
    return check.stems().stream().allMatch(score -> score.sdrDb() == null)
        ? "The model runs. The clips have no reference for its stems, so its quality was not checked."
        : "Every scored stem is better than the mixture, and none looks swapped.";
  }
}
