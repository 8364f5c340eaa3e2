package io.stemline.output;

import com.fasterxml.jackson.databind.JsonNode;
import io.stemline.dsp.Excerpt;
import io.stemline.format.FormatVersion;
import io.stemline.format.Json;
import io.stemline.storage.Location;
import io.stemline.storage.Storage;
import io.stemline.storage.StoredFile;
import io.stemline.table.StemRow;
import io.stemline.table.TrackRow;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The record, written last, that a track's folder is complete.
 *
 * @param track the row of the run that separated it, with only the audio's own warnings
 * @param files the size of each file that belongs to the result, by name
 */
public record Marker(
    int formatVersion,
    String inputUri,
    Excerpt excerpt,
    Fingerprint fingerprint,
    TrackRow track,
    List<StemRow> stems,
    Map<String, Long> files) {

  public static final String FILE_NAME = "_stemline.json";
  public static final int FORMAT_VERSION = 1;

  private static final Logger LOG = LoggerFactory.getLogger(Marker.class);

  /** The marker in a track's folder. One that is damaged counts as none. */
  public static Optional<Marker> read(Storage storage, Location folder) throws IOException {
    Location file = folder.resolve(FILE_NAME);
    Optional<byte[]> bytes = storage.read(file);
    if (bytes.isEmpty()) {
      return Optional.empty();
    }
    try {
      JsonNode tree = Json.MAPPER.readTree(bytes.get());
      FormatVersion.requireKnown(tree.path("format_version").asInt(), FORMAT_VERSION, file);
      if (Stream.of("input_uri", "excerpt", "fingerprint", "track", "stems", "files")
          .allMatch(tree::hasNonNull)) {
        return Optional.of(Json.MAPPER.treeToValue(tree, Marker.class));
      }
      LOG.warn("{} is incomplete, and the track counts as not done", file);
    } catch (IOException e) {
      LOG.warn("{} is damaged, and the track counts as not done", file, e);
    }
    return Optional.empty();
  }

  /** Whether these are the stems of that stretch of that input, in whatever state it was. */
  public boolean names(String uri, Excerpt stretch) {
    return inputUri.equals(uri) && excerpt.equals(stretch);
  }

  /** Whether a listing of the track's folder shows all of its files, at their sizes. */
  public boolean isWholeIn(List<StoredFile> listing) {
    Map<String, Long> found = new HashMap<>();
    listing.forEach(file -> found.put(file.location().name(), file.bytes()));
    return found.entrySet().containsAll(files.entrySet());
  }
}
