package io.stemline.job.output;

import com.fasterxml.jackson.annotation.JsonInclude;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.recording.Recording;
import io.stemline.core.parquet.Scores;
import io.stemline.core.parquet.StemRow;
import io.stemline.core.parquet.TrackRow;
import io.stemline.core.serialization.StateFiles;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The record, written last, that a track's folder is complete.
 *
 * @param track the row of the run that separated it, with only the audio's own warnings
 * @param files the size of each file that belongs to the result, by name
 * @param mixes the stems that {@code --mix} made of the others
 * @param scoring how the stems got their scores, if they have been scored
 */
public record Marker(
    int formatVersion,
    String inputUri,
    Excerpt excerpt,
    Fingerprint fingerprint,
    TrackRow track,
    List<StemRow> stems,
    Map<String, Long> files,
    @JsonInclude(JsonInclude.Include.NON_EMPTY) List<String> mixes,
    @Nullable Scoring scoring) {

  public static final String FILE_NAME = "_stemline.json";
  public static final int FORMAT_VERSION = 1;

  private static final String[] NEEDED = {
    "input_uri", "excerpt", "fingerprint", "track", "stems", "files"
  };

  public Marker {
    mixes = Objects.requireNonNullElse(mixes, List.of());
  }

  /**
   * The record of a track's scores.
   *
   * @param fingerprint covers the references; empty if one of them is to be tried again
   * @param mixture what adds up to the mixture
   * @param hardestS where each stem's worst stretch starts
   */
  public record Scoring(
      String fingerprint,
      String runId,
      List<String> warnings,
      List<Recording> mixture,
      Map<String, Double> hardestS) {}

  /** The same stems, with these scores in place of any that they had. */
  public Marker scored(Map<String, Scores> scores, Scoring how) {
    List<StemRow> rows =
        stems.stream()
            .map(row -> row.with(row.runId(), row.uri(), scores.get(row.stem())))
            .toList();
    return new Marker(
        FORMAT_VERSION, inputUri, excerpt, fingerprint, track, rows, files, mixes, how);
  }

  /** Where a stem is now. The track's folder may have moved since the marker was written. */
  public Location locate(StemRow stem, Location folder) {
    Location written = new Location(stem.uri());
    return files.containsKey(written.name()) ? folder.resolve(written.name()) : written;
  }

  /** The marker in a track's folder. One that is damaged counts as none. */
  public static Optional<Marker> read(Storage storage, Location folder) throws IOException {
    Location file = folder.resolve(FILE_NAME);
    return storage
        .read(file)
        .flatMap(json -> StateFiles.parse(json, file, Marker.class, FORMAT_VERSION, NEEDED));
  }

  /** Whether these are the stems of that stretch of that input, in whatever state it was. */
  public boolean matchesInput(String uri, Excerpt stretch) {
    return inputUri.equals(uri) && excerpt.equals(stretch);
  }

  /** Whether a listing of the track's folder shows all of its files, at their sizes. */
  public boolean isCompleteIn(List<StoredFile> listing) {
    Map<String, Long> found = new HashMap<>();
    listing.forEach(file -> found.put(file.location().name(), file.bytes()));
    return found.entrySet().containsAll(files.entrySet());
  }
}
