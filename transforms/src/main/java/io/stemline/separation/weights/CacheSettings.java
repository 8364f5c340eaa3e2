package io.stemline.separation.weights;

import io.stemline.core.error.UsageException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;

/** Reads the cache's location and the allowed download types from the environment. */
final class CacheSettings {
  private CacheSettings() {}

  static Path home(Map<String, String> environment, Properties system) {
    String chosen = system.getProperty("stemline.home", "");
    if (chosen.isEmpty()) {
      chosen = environment.getOrDefault("STEMLINE_HOME", "");
    }
    return chosen.isEmpty() ? userCache(environment, system).resolve("stemline") : Path.of(chosen);
  }

  private static Path userCache(Map<String, String> environment, Properties system) {
    // Java's user.home ignores $HOME, and is "?" for a container's user who has no account.
    String home = environment.getOrDefault("HOME", "");
    Path user = Path.of(home.isEmpty() ? system.getProperty("user.home", "") : home);
    String os = system.getProperty("os.name", "");
    if (os.startsWith("Mac")) {
      return user.resolve("Library/Caches");
    }
    boolean windows = os.startsWith("Windows");
    Path named = Path.of(environment.getOrDefault(windows ? "LOCALAPPDATA" : "XDG_CACHE_HOME", ""));
    return named.isAbsolute() ? named : user.resolve(windows ? "AppData/Local" : ".cache");
  }

  /** The kinds of source that may be used, in order. */
  static List<DownloadSource.Kind> downloads(Map<String, String> environment) {
    String value = environment.getOrDefault("STEMLINE_DOWNLOADS", "");
    return switch (value.replace(" ", "").toLowerCase(Locale.ROOT)) {
      case "", "pypi,url" -> List.of(DownloadSource.Kind.PYPI, DownloadSource.Kind.URL);
      case "url,pypi" -> List.of(DownloadSource.Kind.URL, DownloadSource.Kind.PYPI);
      case "pypi" -> List.of(DownloadSource.Kind.PYPI);
      case "url" -> List.of(DownloadSource.Kind.URL);
      case "none" -> List.of();
      default ->
          throw new UsageException(
              "STEMLINE_DOWNLOADS is \"%s\". Set it to pypi,url or url,pypi or pypi or url or none."
                  .formatted(value));
    };
  }
}
