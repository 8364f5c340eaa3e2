package io.stemline.catalog;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.recording.Recording;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.StemNames;
import io.stemline.catalog.names.Utf8;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.Location;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Track ids: relative paths that stay inside the output and fit both file systems and S3 keys. */
public final class TrackIds {
  private static final int MAX_SEGMENT_BYTES = 240;
  private static final int MAX_BYTES = 700;
  private static final int HASH_DIGITS = 10;

  private TrackIds() {}

  /**
   * The input name of a track whose mixture is the sum of its references. It is their folder if all
   * the files are in one folder and are named after their stems. Otherwise it is the first file.
   */
  public static Location nameOfSum(Map<String, Recording> references) {
    Location first = new TreeMap<>(references).firstEntry().getValue().location();
    for (Map.Entry<String, Recording> stem : references.entrySet()) {
      Location file = stem.getValue().location();
      String name = FileNames.withoutExtension(file.name());
      if (!file.parent().equals(first.parent())
          || !StemNames.canonicalName(name).equals(StemNames.canonicalName(stem.getKey()))) {
        return first;
      }
    }
    return first.parent();
  }

  /**
   * The id that an entry takes when another input already has its id: the original id, {@code ~},
   * and 10 hex digits of the SHA-256 of its URI and excerpt. An id near the length limits is
   * truncated to make room.
   */
  public static String withHashSuffix(CatalogEntry entry) {
    // A location cannot contain NUL, so the hashed text is unambiguous.
    String excerpt = entry.excerpt().isWhole() ? "" : "\0" + excerptSuffix(entry.excerpt());
    String parts =
        entry.summedFiles().stream().map(part -> "\0" + part.uri()).collect(Collectors.joining());
    return withHash(entry.id(), entry.inputUri() + excerpt + parts);
  }

  /**
   * The entry with another spelling of its input, or another excerpt. An id that was derived from
   * the path is derived again, relative to the same folder.
   */
  public static CatalogEntry moved(CatalogEntry entry, Location input, Excerpt excerpt) {
    return new CatalogEntry(
        entry.explicitId() ? entry.id() : derivedAgain(entry, input, excerpt),
        entry.explicitId(),
        input.uri(),
        excerpt,
        entry.manifestUri(),
        entry.manifestLine(),
        entry.references(),
        entry.summed(),
        entry.labels(),
        entry.warnings(),
        entry.file(),
        entry.failure(),
        entry.tags(),
        entry.mapping());
  }

  private static String derivedAgain(CatalogEntry entry, Location input, Excerpt excerpt) {
    Location oldRoot = entry.input();
    Location newRoot = input;
    Location top = new Location("/");
    while (!oldRoot.equals(top)) {
      // An id starts with the bucket if the input is outside the manifest's folder.
      boolean atBucket = oldRoot.parent().equals(oldRoot);
      oldRoot = atBucket ? top : oldRoot.parent();
      newRoot = atBucket ? top : newRoot.parent();
      if (derived(entry, entry.input(), oldRoot, entry.excerpt()).equals(entry.id())) {
        return derived(entry, input, newRoot, excerpt);
      }
    }
    return entry.id();
  }

  private static String derived(
      CatalogEntry entry, Location input, Location root, Excerpt excerpt) {
    return entry.summed()
        ? derivedOfSum(input, entry.references(), root, excerpt)
        : derived(input, root, excerpt);
  }

  /** The id of an input without an explicit id, derived from its path relative to {@code root}. */
  static String derived(Location input, Location root, Excerpt excerpt) {
    return sanitize(FileNames.withoutExtension(pathOf(input, root)) + excerptSuffix(excerpt));
  }

  private static String pathOf(Location input, Location root) {
    return input
        .below(root)
        .orElseGet(
            () -> input.isLocal() ? input.path().substring(1) : input.bucket() + input.path());
  }

  /**
   * The derived id of a summed mixture. If it is named after a file, which many rows may share (a
   * noise recording, for example), a hash of the ids of all its files is appended.
   */
  static String derivedOfSum(
      Location name, Map<String, Recording> references, Location root, Excerpt excerpt) {
    List<Location> files =
        new TreeMap<>(references).values().stream().map(Recording::location).toList();
    return files.contains(name)
        ? withHash(
            derived(name, root, excerpt),
            files.stream()
                .map(file -> derived(file, root, excerpt))
                .collect(Collectors.joining("\0")))
        : sanitize(pathOf(name, root) + excerptSuffix(excerpt));
  }

  /**
   * Returns the text if it is a valid id. Otherwise replaces or truncates the invalid parts, and
   * appends a hash of the text.
   */
  public static String sanitize(String text) {
    if (validationError(text).isEmpty()) {
      return text;
    }
    StringJoiner sanitized = new StringJoiner("/");
    for (String segment : text.split("/", -1)) {
      sanitized.add(
          isName(segment)
              ? Utf8.truncate(segment.replaceAll("\\p{Cc}", "_"), MAX_SEGMENT_BYTES)
              : "_");
    }
    return withHash(sanitized.toString(), text);
  }

  /**
   * Why the text is not a valid id, as a phrase such as "starts with a slash". Empty if it is
   * valid.
   */
  public static Optional<String> validationError(String id) {
    if (id.chars().anyMatch(Character::isISOControl)) {
      return Optional.of("contains a control character");
    }
    if (id.startsWith("/")) {
      return Optional.of("starts with a slash, but an id must be a path relative to the output");
    }
    if (bytes(id) > MAX_BYTES) {
      return Optional.of("has " + bytes(id) + " bytes, and the limit is " + MAX_BYTES);
    }
    for (String segment : id.split("/", -1)) {
      if (!isName(segment)) {
        return Optional.of("has a part that is empty, \".\" or \"..\", which cannot name a folder");
      }
      if (bytes(segment) > MAX_SEGMENT_BYTES) {
        return Optional.of(
            "has a part of " + bytes(segment) + " bytes, and the limit is " + MAX_SEGMENT_BYTES);
      }
    }
    return Optional.empty();
  }

  private static String withHash(String id, String hashed) {
    String suffix = "~" + Sha256.of(hashed).substring(0, HASH_DIGITS);
    String start = Utf8.truncate(id, MAX_BYTES - suffix.length());
    int name = start.lastIndexOf('/') + 1;
    return start.substring(0, name)
        + Utf8.truncate(start.substring(name), MAX_SEGMENT_BYTES - suffix.length())
        + suffix;
  }

  private static String excerptSuffix(Excerpt excerpt) {
    if (excerpt.isWhole()) {
      return "";
    }
    Double durationS = excerpt.durationS();
    return "@" + decimal(excerpt.offsetS()) + (durationS == null ? "" : "+" + decimal(durationS));
  }

  private static String decimal(double seconds) {
    return BigDecimal.valueOf(seconds).stripTrailingZeros().toPlainString();
  }

  private static boolean isName(String segment) {
    return !segment.isEmpty() && !segment.equals(".") && !segment.equals("..");
  }

  private static int bytes(String text) {
    return text.getBytes(StandardCharsets.UTF_8).length;
  }
}
