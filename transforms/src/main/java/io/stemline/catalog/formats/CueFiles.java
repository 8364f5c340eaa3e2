package io.stemline.catalog.formats;

import io.stemline.catalog.manifest.ManifestPaths;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.SafeText;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Finds the audio files of a cue sheet. A sheet usually names the WAV file that was ripped, which
 * has since been compressed, renamed or moved.
 *
 * @param folder the base of relative paths
 */
record CueFiles(Location sheet, Location folder, Storage storage) {
  private static final List<String> LOSSLESS =
      List.of("flac", "wav", "wv", "ape", "tta", "tak", "aiff", "aif", "shn");

  /** The path to read, with a warning if it is not the one in the sheet. */
  record Found(String path, @Nullable String warning) {}

  /** The name itself if nothing matches, so that the track fails as a missing file. */
  Found find(String name, boolean onlyFile) throws IOException {
    if (ManifestPaths.exists(name, folder, storage)) {
      return new Found(name, null);
    }
    Optional<Location> other = sameBaseName(name);
    if (other.isEmpty() && onlyFile) {
      // Both Album.cue and Album.flac.cue go with Album.flac.
      String own = FileNames.withoutExtension(sheet.name());
      other = search(folder, FileNames.isMedia(own) ? own : sheet.name());
    }
    return other
        .map(
            file ->
                new Found(
                    file.uri(),
                    "the cue sheet's file %s is missing, so %s was read instead"
                        .formatted(SafeText.value(name), SafeText.value(file.name()))))
        .orElse(new Found(name, null));
  }

  /** A media file whose name differs only in its extension or case, or lacks the folders. */
  Optional<Location> sameBaseName(String name) throws IOException {
    String last = name.substring(Math.max(name.lastIndexOf('/'), name.lastIndexOf('\\')) + 1);
    Location named;
    try {
      named = ManifestPaths.locate(name, folder).parent();
    } catch (IllegalArgumentException e) {
      // An absolute Windows path is the ripper's, and only its last part still applies.
      named = folder;
    }
    Optional<Location> found = search(named, last);
    return found.isPresent() || named.equals(folder) ? found : search(folder, last);
  }

  private Optional<Location> search(Location in, String name) throws IOException {
    String wanted = key(name);
    List<Location> matches = new ArrayList<>();
    try {
      if (storage.isFolder(in)) {
        storage.list(
            in,
            file -> {
              String candidate = file.location().name();
              if (FileNames.isMedia(candidate) && key(candidate).equals(wanted)) {
                matches.add(file.location());
              }
            });
      }
    } catch (AccessDeniedException e) {
      // The track then fails with the name in the sheet.
      return Optional.empty();
    }
    return matches.stream()
        .min(
            Comparator.comparing((Location file) -> !file.name().equalsIgnoreCase(name))
                .thenComparing(file -> !LOSSLESS.contains(FileNames.extension(file.name())))
                .thenComparing(Comparator.naturalOrder()));
  }

  private static String key(String name) {
    return Normalizer.normalize(FileNames.withoutExtension(name), Normalizer.Form.NFC)
        .toLowerCase(Locale.ROOT);
  }
}
