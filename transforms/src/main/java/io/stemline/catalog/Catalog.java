package io.stemline.catalog;

import io.stemline.error.ErrorCode;
import io.stemline.error.UsageException;
import io.stemline.storage.Location;
import io.stemline.storage.Storage;
import io.stemline.storage.StoredFile;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Turns a user's inputs into entries, in three steps: {@link #resolve} on the submitter, then
 * {@link #split} and {@link #read} on the workers.
 */
public final class Catalog {
  private static final long PART_BYTES = 8L << 20;

  private Catalog() {}

  /** Receives what a part holds, one by one. */
  public interface Sink {
    void entry(CatalogEntry entry);

    /** A file that is no input, or a folder that was not entered. */
    void passedOver(Location location);
  }

  /**
   * Classifies each input. It reads only a manifest's head, and a folder up to its first entry.
   *
   * @throws UsageException for an input that matches nothing, or a manifest that cannot be used
   */
  public static List<CatalogPart> resolve(List<String> inputs, Location output, Storage storage)
      throws IOException {
    Set<CatalogPart> parts = new LinkedHashSet<>();
    for (String input : inputs) {
      try {
        parts.add(classify(input, output, storage));
      } catch (AccessDeniedException e) {
        throw new UsageException(
            "Access to the input " + input + " is denied. " + ErrorCode.ACCESS_DENIED.remedy(), e);
      }
    }
    return List.copyOf(parts);
  }

  /** Cuts a large manifest into parts of about 8 MB. Any other part is passed on as it is. */
  public static void split(CatalogPart part, Storage storage, Consumer<CatalogPart> parts)
      throws IOException {
    if (part instanceof CsvPart csv) {
      CsvManifest.split(csv, PART_BYTES, storage, parts);
    } else {
      parts.accept(part);
    }
  }

  /** Streams a part's entries. A manifest's rows are not looked up, so they carry no file. */
  public static void read(CatalogPart part, Storage storage, Sink sink) throws IOException {
    if (part instanceof FilePart named) {
      Location file = named.file().location();
      sink.entry(FolderWalk.entry(file, file.parent()).withFile(named.file()));
    } else if (part instanceof FolderPart folder) {
      FolderWalk.walk(folder, storage, sink);
    } else if (part instanceof CsvPart csv) {
      RowEntries entries = new RowEntries(csv.manifest().location(), csv.columns());
      CsvManifest.read(csv, storage, row -> sink.entry(entries.of(row)));
    } else {
      throw new IllegalStateException("no reader for " + part);
    }
  }

  private static CatalogPart classify(String input, Location output, Storage storage)
      throws IOException {
    Location location = locate(input);
    Optional<StoredFile> file = storage.stat(location);
    if (file.isPresent()) {
      return switch (FileNames.extension(location.name())) {
        case "csv", "tsv" -> CsvHead.inspect(file.get(), storage);
        default -> new FilePart(file.get());
      };
    }
    if (!storage.isFolder(location)) {
      throw new UsageException(
          "The input %s matches nothing: there is no file or folder at %s. Check the path."
              .formatted(Quoted.value(input), location));
    }
    FolderPart folder = new FolderPart(location, output);
    if (!FolderWalk.hasEntry(folder, storage)) {
      throw new UsageException(
          ("The input %s matches nothing: the folder %s holds no audio or video file (*.wav, *.mp3,"
                  + " *.flac, *.mp4 and the like), hidden files and the output aside. Name files"
                  + " with other extensions directly or in a manifest.")
              .formatted(Quoted.value(input), location));
    }
    return folder;
  }

  private static Location locate(String input) {
    if (input.isEmpty()) {
      throw new UsageException("An input is empty. Name a media file, a folder or a manifest.");
    }
    try {
      return Location.parse(input);
    } catch (IllegalArgumentException e) {
      throw new UsageException(
          "The input " + Quoted.value(input) + " cannot be used: " + e.getMessage() + ".", e);
    }
  }
}
