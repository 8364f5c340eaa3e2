package io.stemline.options;

import io.stemline.catalog.listing.Glob;
import io.stemline.catalog.settings.CatalogSettings;
import io.stemline.catalog.settings.ManifestSettings;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.Location;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that control how inputs are listed and manifests are read. */
public final class CatalogOptions {
  @Option(
      names = "--exclude",
      paramLabel = "GLOB",
      description = "Skip the files and folders that match this pattern. Repeatable.")
  List<String> excludes = new ArrayList<>();

  @Option(
      names = "--audio-root",
      paramLabel = "DIR",
      description = "The base of relative paths in manifests. Default: the manifest's folder.")
  @Nullable String audioRoot;

  @Option(
      names = "--column",
      paramLabel = "KEY=NAME",
      description = "Use the manifest's column NAME as KEY, as in uri=wav_path. Repeatable.")
  List<String> columns = new ArrayList<>();

  @Option(
      names = "--encoding",
      paramLabel = "CHARSET",
      description = "The encoding of text manifests, such as windows-1251. Default: detected.")
  @Nullable String encoding;

  /** Returns these options, with an earlier run's arguments as their defaults. */
  public CatalogOptions overriding(List<String> earlier) {
    return ArgumentPreprocessor.parseMerged(new CatalogOptions(), earlier, arguments());
  }

  /** Returns these options as arguments with absolute paths, for the run file. */
  public List<String> arguments() {
    List<String> arguments = new ArrayList<>();
    excludes.forEach(glob -> arguments.add("--exclude=" + glob));
    columns.forEach(column -> arguments.add("--column=" + column));
    if (audioRoot != null) {
      arguments.add("--audio-root=" + audioRoot());
    }
    if (encoding != null) {
      arguments.add("--encoding=" + encoding);
    }
    return arguments;
  }

  public CatalogSettings settings() {
    for (String glob : excludes) {
      try {
        Glob.parse(glob);
      } catch (IllegalArgumentException e) {
        throw new UsageException(
            "--exclude %s cannot be used: %s.".formatted(glob, e.getMessage()), e);
      }
    }
    return new CatalogSettings(
        List.copyOf(excludes), new ManifestSettings(charsetName(), audioRoot(), columnNames()));
  }

  private @Nullable Location audioRoot() {
    return audioRoot == null ? null : OptionValidation.location("--audio-root", audioRoot);
  }

  private @Nullable String charsetName() {
    try {
      return encoding == null ? null : Charset.forName(encoding).name();
    } catch (IllegalArgumentException e) {
      throw new UsageException(
          ("--encoding %s is not a known encoding. Examples are UTF-8, windows-1251, Shift_JIS,"
                  + " GBK and windows-949.")
              .formatted(encoding),
          e);
    }
  }

  private Map<String, String> columnNames() {
    Map<String, String> names = new LinkedHashMap<>();
    for (String column : columns) {
      String[] keyAndName = column.split("=", 2);
      if (keyAndName.length < 2 || keyAndName[0].isBlank() || keyAndName[1].isBlank()) {
        throw new UsageException(
            "--column %s must have the form KEY=NAME, as in uri=wav_path.".formatted(column));
      }
      if (names.put(keyAndName[0], keyAndName[1]) != null) {
        throw new UsageException("--column sets " + keyAndName[0] + " twice. Remove one.");
      }
    }
    return names;
  }
}
