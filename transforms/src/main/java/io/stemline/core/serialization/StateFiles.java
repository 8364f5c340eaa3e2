package io.stemline.core.serialization;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.Optional;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads the small JSON state files that one job leaves for the next. A killed job may leave one
 * damaged.
 */
public final class StateFiles {
  private static final Logger LOG = LoggerFactory.getLogger(StateFiles.class);

  private StateFiles() {}

  /**
   * Returns empty if the file is damaged or lacks one of {@code keys}. A newer format version stops
   * the job, because this release could misinterpret the file.
   */
  public static <T> Optional<T> parse(
      byte[] json, Object file, Class<T> type, int newestKnown, String... keys) {
    try {
      JsonNode tree = Json.MAPPER.readTree(json);
      FormatVersion.requireKnown(tree.path("format_version").asInt(), newestKnown, file);
      if (Stream.of(keys).allMatch(tree::hasNonNull)) {
        return Optional.of(Json.MAPPER.treeToValue(tree, type));
      }
      LOG.warn("{} is incomplete, and counts as missing", file);
    } catch (IOException e) {
      LOG.warn("{} is damaged, and counts as missing", file, e);
    }
    return Optional.empty();
  }
}
