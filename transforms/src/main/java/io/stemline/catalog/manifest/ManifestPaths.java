package io.stemline.catalog.manifest;

import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.Whitespace;
import io.stemline.catalog.settings.ManifestSettings;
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

/** Resolves the paths in a manifest. */
public final class ManifestPaths {
  private static final Pattern WINDOWS_ROOT = Pattern.compile("[A-Za-z]:\\\\|[A-Z]:/(?!/)|\\\\");
  private static final int CODE_PAGE_PROBES = 3;

  private ManifestPaths() {}

  /** The base of relative paths: {@code --audio-root}, or else the manifest's folder. */
  public static Location base(Location manifest, ManifestSettings settings) {
    Location root = settings.audioRoot();
    return root != null ? root : manifest.parent();
  }

  /**
   * Reads a path as a manifest in {@code folder} gives it.
   *
   * @throws IllegalArgumentException with a clause that says what is wrong
   */
  public static Location locate(String cell, Location folder) {
    // A name may start with a space, but spaces after the extension mean that the value is padded.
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
   * Detects the legacy code page. Decodes the first paths that are not UTF-8 with each candidate,
   * and picks the code page that gives the name of an existing file.
   *
   * @param pathOf a record's path under an encoding; empty if it has none
   */
  public static TextEncoding detectEncoding(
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
      if ((decoded.warning() == null && decoded.error() == null)
          || pathOf.apply(usual, record).chars().allMatch(c -> c < 0x80)) {
        continue;
      }
      probes--;
      Set<String> tried = new HashSet<>();
      for (String codePage : TextEncoding.CODE_PAGES) {
        TextEncoding encoding = usual.withCodePage(codePage);
        String path = pathOf.apply(encoding, record);
        if (encoding.decode(record.bytes()).error() == null
            && tried.add(path)
            && exists(path, base(head.location(), head.settings()), storage)) {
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
      // The error is reported later, when the row is processed.
      return false;
    }
  }
}
