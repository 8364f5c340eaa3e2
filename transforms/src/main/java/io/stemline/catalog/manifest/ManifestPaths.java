package io.stemline.catalog.manifest;

import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.Whitespace;
import io.stemline.catalog.text.RecordScanner;
import io.stemline.catalog.text.TextEncoding;
import io.stemline.catalog.text.TextSample;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.util.HashSet;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.regex.Pattern;

/** The paths that a manifest holds. */
public final class ManifestPaths {
  private static final Pattern WINDOWS_ROOT = Pattern.compile("[A-Za-z]:\\\\|[A-Z]:/(?!/)|\\\\");
  private static final int CODE_PAGE_PROBES = 3;

  private ManifestPaths() {}

  /**
   * Reads a path as a manifest in {@code folder} gives it.
   *
   * @throws IllegalArgumentException with a clause that says what is wrong
   */
  public static Location locate(String cell, Location folder) {
    // A name may start with a blank, but blanks after the extension show a padded value.
    boolean padded = !FileNames.isMedia(cell) && FileNames.isMedia(Whitespace.strip(cell));
    String text = padded ? Whitespace.strip(cell) : cell;
    if (Whitespace.strip(text).isEmpty()) {
      throw new IllegalArgumentException("every row needs a path");
    }
    if (WINDOWS_ROOT.matcher(text).lookingAt()) {
      throw new IllegalArgumentException(
          "it is an absolute Windows path; write it relative to the manifest");
    }
    if (text.startsWith("file:/") && !text.startsWith("file://")) {
      // Java and Spark write file URIs with one slash.
      return Location.parse("file://" + text.substring("file:".length()), folder);
    }
    boolean relative = !text.startsWith("/") && !text.contains("://");
    return Location.parse(relative ? text.replace('\\', '/') : text, folder);
  }

  /**
   * Picks the code page under which one of the first paths that are not UTF-8 names a file.
   *
   * @param pathOf a record's path under an encoding; empty if it has none
   */
  public static TextEncoding provenEncoding(
      TextSample head,
      RecordScanner records,
      BiFunction<TextEncoding, RecordScanner.Raw, String> pathOf,
      Storage storage)
      throws IOException {
    TextEncoding usual = head.encoding();
    int probes = usual.codePage() == null ? 0 : CODE_PAGE_PROBES;
    for (RecordScanner.Raw record = records.next();
        record != null && probes > 0;
        record = records.next()) {
      TextEncoding.Decoded decoded = usual.decode(record.bytes());
      if ((decoded.warning() == null && decoded.fault() == null)
          || pathOf.apply(usual, record).chars().allMatch(c -> c < 0x80)) {
        continue;
      }
      probes--;
      Set<String> tried = new HashSet<>();
      for (String codePage : TextEncoding.CODE_PAGES) {
        TextEncoding encoding = usual.withCodePage(codePage);
        String path = pathOf.apply(encoding, record);
        if (encoding.decode(record.bytes()).fault() == null
            && tried.add(path)
            && exists(path, head.location().parent(), storage)) {
          return encoding;
        }
      }
    }
    return usual;
  }

  public static boolean exists(String path, Location folder, Storage storage) throws IOException {
    try {
      return storage.stat(locate(path, folder)).isPresent();
    } catch (IllegalArgumentException | AccessDeniedException e) {
      // That is no evidence either way, and the row will report it.
      return false;
    }
  }
}
