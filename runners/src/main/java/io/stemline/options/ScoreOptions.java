package io.stemline.options;

import io.stemline.catalog.multitrack.MultitrackGrouper;
import io.stemline.catalog.multitrack.MultitrackLayout;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.job.ScoreOperation;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say what is scored, and against what. */
public final class ScoreOptions {
  static final String LAYOUTS =
      "tracks for TRACK/STEM.wav, stems for STEM/TRACK.wav, or auto (default).";

  @Option(
      names = "--estimates",
      paramLabel = "DIR",
      description = "Score another tool's stems, at DIR/TRACK_ID/STEM.EXT. May repeat.")
  List<String> estimates = new ArrayList<>();

  @Option(names = "--layout", paramLabel = "LAYOUT", description = LAYOUTS)
  @Nullable MultitrackLayout layout;

  /** These options, and for those that were not given, an earlier run's {@link #arguments}. */
  public ScoreOptions overriding(List<String> earlier) {
    return ArgumentPreprocessor.parse(
        new ScoreOptions(), ArgumentPreprocessor.merge(earlier, arguments()));
  }

  /** Those of these options that were given, as words that mean the same in any folder. */
  public List<String> arguments() {
    return Stream.concat(
            estimates.stream()
                .map(folder -> "--estimates=" + OptionValidation.location("--estimates", folder)),
            Stream.ofNullable(layout)
                .map(given -> "--layout=" + given.name().toLowerCase(Locale.ROOT)))
        .toList();
  }

  public List<ScoreOperation> estimates(Storage storage) throws IOException {
    List<ScoreOperation> found = new ArrayList<>();
    for (String text : new LinkedHashSet<>(estimates)) {
      Location folder = OptionValidation.location("--estimates", text);
      if (!storage.isFolder(folder)) {
        throw new UsageException("--estimates names " + folder + ", which is no folder.");
      }
      found.add(new ScoreOperation(folder));
    }
    return found;
  }

  public MultitrackGrouper multitracks() {
    return new MultitrackGrouper(layout == null ? MultitrackLayout.AUTO : layout, false);
  }
}
