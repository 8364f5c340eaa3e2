package io.stemline.options;

import io.stemline.catalog.multitrack.MultitrackGrouper;
import io.stemline.catalog.multitrack.MultitrackLayout;
import io.stemline.catalog.stems.StemMap;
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

/**
 * The options of {@code evaluate}: the estimates to score and the layout of the reference stems.
 */
public final class ScoreOptions {
  static final String LAYOUTS =
      "The input layout: tracks (TRACK/STEM.wav), stems (STEM/TRACK.wav), nested (TRACK/STEM/ANY.wav) or auto (default).";
  static final String STEM_MAP =
      "A text file of PATTERN = STEM lines that assign files to stems, or ignore them.";

  @Option(
      names = "--estimates",
      paramLabel = "DIR",
      description = "Score another tool's stems, at DIR/TRACK_ID/STEM.EXT. Repeatable.")
  List<String> estimates = new ArrayList<>();

  @Option(names = "--layout", paramLabel = "LAYOUT", description = LAYOUTS)
  @Nullable MultitrackLayout layout;

  @Option(names = "--stem-map", paramLabel = "FILE", description = STEM_MAP)
  @Nullable String stemMap;

  /**
   * Returns these options, with any that were not given taken from an earlier run's {@link
   * #arguments}.
   */
  public ScoreOptions overriding(List<String> earlier) {
    return ArgumentPreprocessor.parseMerged(new ScoreOptions(), earlier, arguments());
  }

  /** Returns the options that were given, as arguments with absolute paths. */
  public List<String> arguments() {
    return Stream.of(
            estimates.stream()
                .map(folder -> "--estimates=" + OptionValidation.location("--estimates", folder)),
            Stream.ofNullable(layout)
                .map(given -> "--layout=" + given.name().toLowerCase(Locale.ROOT)),
            stemMapArgument(stemMap))
        .flatMap(arguments -> arguments)
        .toList();
  }

  public List<ScoreOperation> estimates(Storage storage) throws IOException {
    List<ScoreOperation> found = new ArrayList<>();
    for (String text : new LinkedHashSet<>(estimates)) {
      Location folder = OptionValidation.location("--estimates", text);
      if (!storage.isFolder(folder)) {
        throw new UsageException("--estimates names " + folder + ", which is not a folder.");
      }
      found.add(new ScoreOperation(folder));
    }
    return found;
  }

  public MultitrackGrouper multitracks(Storage storage) {
    return new MultitrackGrouper(
        layout == null ? MultitrackLayout.AUTO : layout, false, readStemMap(stemMap, storage));
  }

  static StemMap readStemMap(@Nullable String file, Storage storage) {
    return file == null
        ? StemMap.NONE
        : StemMap.read(OptionValidation.location("--stem-map", file), storage);
  }

  static Stream<String> stemMapArgument(@Nullable String file) {
    return Stream.ofNullable(file)
        .map(given -> "--stem-map=" + OptionValidation.location("--stem-map", given));
  }
}
