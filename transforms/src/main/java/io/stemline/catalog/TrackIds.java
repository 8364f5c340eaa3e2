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

  /** A sum's folder, if all its files lie there under their stems' names. Else its first file. */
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
   * The id that an entry takes when another input holds its own: that id, {@code ~}, and 10 hex
   * digits of the SHA-256 of its URI and excerpt. An id near the length limits is cut to make room.
   */
  public static String withHashSuffix(CatalogEntry entry) {
    // No location holds a NUL, so a name cannot pass for another name's excerpt.
    String excerpt = entry.excerpt().isWhole() ? "" : "\0" + mark(entry.excerpt());
    String parts =
        entry.addends().stream().map(part -> "\0" + part.uri()).collect(Collectors.joining());
    return withHash(entry.id(), entry.inputUri() + excerpt + parts);
  }

  /** The id of an input that has no explicit one, and was named by way of {@code root}. */
  static String derived(Location input, Location root, Excerpt excerpt) {
    return sanitize(FileNames.withoutExtension(pathOf(input, root)) + mark(excerpt));
  }

  private static String pathOf(Location input, Location root) {
    return input
        .below(root)
        .orElseGet(
            () -> input.isLocal() ? input.path().substring(1) : input.bucket() + input.path());
  }

  /**
   * The same for a sum. One that is named for a file, such as a noise that many rows share, is told
   * apart by the ids of all its files.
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
        : sanitize(pathOf(name, root) + mark(excerpt));
  }

  /** The text if it is a valid id; otherwise a likeness of it, told apart by the text's hash. */
  public static String sanitize(String text) {
    if (validationError(text).isEmpty()) {
      return text;
    }
    StringJoiner likeness = new StringJoiner("/");
    for (String segment : text.split("/", -1)) {
      likeness.add(
          isName(segment)
              ? Utf8.truncate(segment.replaceAll("\\p{Cc}", "_"), MAX_SEGMENT_BYTES)
              : "_");
    }
    return withHash(likeness.toString(), text);
  }

  /** Why the text cannot be an id, as a clause that follows it. */
  public static Optional<String> validationError(String id) {
    if (id.chars().anyMatch(Character::isISOControl)) {
      return Optional.of("holds a control character");
    }
    if (id.startsWith("/")) {
      return Optional.of("starts with a slash, and an id is a path inside the output");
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

  private static String mark(Excerpt excerpt) {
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
