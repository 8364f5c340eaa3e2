package io.stemline.catalog.listing;

import io.stemline.catalog.names.SafeText;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.Location;
import java.io.Serializable;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Decides by name what is skipped below a folder or in an archive: system files, and whatever the
 * user excludes. All paths are relative to that root, with slashes.
 */
public record SkipRules(List<Glob> excludes) implements Serializable {
  /**
   * Call this on the submitter, because a pattern may be relative to the working directory.
   *
   * @param root the folder or the archive
   * @throws UsageException if a pattern cannot be used
   */
  public static SkipRules of(List<String> patterns, Location root) {
    List<Glob> globs = new ArrayList<>();
    for (String pattern : patterns) {
      try {
        readings(pattern, root).forEach(text -> globs.add(Glob.parse(normalized(text))));
      } catch (IllegalArgumentException e) {
        throw new UsageException(
            "--exclude " + SafeText.value(pattern) + " cannot be used: " + e.getMessage() + ".", e);
      }
    }
    return new SkipRules(List.copyOf(globs));
  }

  /** Why the file is skipped, because of its own name or the name of any folder in its path. */
  public Optional<SkipReason> reasonFor(String path) {
    for (String name : path.split("/", -1)) {
      Optional<SkipReason> reason = SystemNames.reasonFor(name);
      if (reason.isPresent()) {
        return reason;
      }
    }
    for (int end = path.length(); end > 0; end = path.lastIndexOf('/', end - 1)) {
      if (isExcluded(path.substring(0, end))) {
        return Optional.of(SkipReason.EXCLUDED);
      }
    }
    return Optional.empty();
  }

  /** The reason to report for a file that no rule skips, but that has no media extension. */
  public static SkipReason reasonForNonMedia(String path) {
    return SystemNames.isPartialFile(path) ? SkipReason.PARTIAL_DOWNLOAD : SkipReason.NOT_MEDIA;
  }

  boolean isExcluded(String path) {
    return excludes.stream().anyMatch(glob -> glob.matches(normalized(path)));
  }

  /**
   * The pattern as globs relative to the root. It matches at any depth, unless it starts with "/"
   * or "./". It may also start with the root's own path, as shell completion writes it.
   */
  private static List<String> readings(String pattern, Location root) {
    if (pattern.matches("[./]?/*")) {
      throw new IllegalArgumentException("it must name files or folders, as in '*.wav' or 'live'");
    }
    String text = pattern.endsWith("/") ? pattern + "**" : pattern;
    List<String> readings = new ArrayList<>();
    readings.add(text.matches("(?s)[.]?/.*") ? text.substring(text.indexOf('/')) : "**/" + text);
    if (text.contains("/")) {
      Location.parse(text).below(root).ifPresent(readings::add);
    }
    return readings;
  }

  /** macOS stores accented names decomposed, and keyboards type them composed. */
  private static String normalized(String text) {
    return Normalizer.normalize(text, Normalizer.Form.NFC);
  }
}
