package io.stemline.catalog.formats;

import io.stemline.catalog.manifest.Manifest;
import io.stemline.catalog.manifest.NoRowsException;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.settings.ManifestSettings;
import io.stemline.catalog.text.TextSample;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Chooses a manifest's reader by the file extension. */
public final class ManifestFormats {
  /** The reader for each file extension. To add a manifest format, add it in {@link #formats}. */
  private static final Map<String, Format> FORMATS = formats();

  /** Every extension that a manifest can have, including compression suffixes. */
  public static final Set<String> EXTENSIONS =
      Stream.concat(FORMATS.keySet().stream(), FileNames.COMPRESSION_EXTENSIONS.stream())
          .collect(Collectors.toUnmodifiableSet());

  private interface Format {
    Manifest inspect(StoredFile file, ManifestSettings settings, Storage storage)
        throws IOException;
  }

  private interface TextFormat {
    Manifest inspect(TextSample head, Storage storage) throws IOException;
  }

  private ManifestFormats() {}

  /**
   * Whether the name has a manifest extension. This includes spreadsheets, which {@link #inspect}
   * rejects.
   */
  public static boolean isManifest(String name) {
    return FORMATS.containsKey(FileNames.extensionIgnoringCompression(name));
  }

  /**
   * Reads the start of a file that {@link #isManifest} accepts, and returns a manifest for all its
   * rows.
   *
   * @throws UsageException if it cannot be used
   * @throws NoRowsException if it has no rows
   */
  public static Manifest inspect(StoredFile file, ManifestSettings settings, Storage storage)
      throws IOException {
    String extension = FileNames.extensionIgnoringCompression(file.location().name());
    return Objects.requireNonNull(FORMATS.get(extension)).inspect(file, settings, storage);
  }

  private static Map<String, Format> formats() {
    Map<List<String>, Format> formats =
        Map.of(
            List.of("csv", "tsv"), text(CsvSniffer::inspect),
            List.of("jsonl", "ndjson", "json"), text(JsonLines::inspect),
            List.of("m3u", "m3u8"), text(Playlist::inspect),
            List.of("pls"), text(PlsPlaylist::inspect),
            List.of("cue"), text(CueSheet::inspect),
            List.of("scp"), text(KaldiManifest::inspect),
            List.of("txt", "lst", "list"), text(PathList::inspect),
            List.of("parquet", "parq", "pq"), ParquetManifest::inspect,
            List.of("xlsx", "xlsm", "xlsb", "xls", "ods", "numbers"),
                ManifestFormats::refuseWorkbook);
    Map<String, Format> byExtension = new HashMap<>();
    formats.forEach(
        (extensions, format) -> extensions.forEach(name -> byExtension.put(name, format)));
    return Map.copyOf(byExtension);
  }

  private static Format text(TextFormat format) {
    return (file, settings, storage) -> {
      TextSample head = TextSample.read(file, settings, storage);
      try {
        return format.inspect(head, storage);
      } catch (UsageException e) {
        // If the file is damaged, report the damage, which probably caused the other error.
        String damage = head.damage().orElseThrow(() -> e);
        throw head.usageError("cannot be read, because " + damage + ". Copy or write it again.");
      }
    };
  }

  private static Manifest refuseWorkbook(
      StoredFile file, ManifestSettings settings, Storage storage) {
    throw new UsageException(
        ("The input %s is a spreadsheet, which cannot be read as a manifest. Save the sheet as"
                + " \"CSV UTF-8\", and use that file as the input.")
            .formatted(file.location()));
  }
}
