package io.stemline.job.output;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.TrackIds;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.Failure;
import io.stemline.core.parquet.StemRow;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.separation.render.StemFileLayout;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/**
 * Groups stems that {@code --filename} has placed into their tracks, when an output is read as a
 * catalog. Their folders do not tell the track, so the markers are consulted. Not thread-safe.
 */
public final class SeparatedFiles {
  /** The text before, between and after the occurrences of a track's id in a path. */
  private record Shape(List<String> literals) {
    Optional<String> idIn(String path) {
      int room = path.length() - literals.stream().mapToInt(String::length).sum();
      int start = literals.get(0).length();
      return room <= 0
          ? Optional.empty()
          : Optional.of(path.substring(start, start + room / (literals.size() - 1)))
              .filter(id -> String.join(id, literals).equals(path))
              .filter(id -> TrackIds.validationError(id).isEmpty());
    }
  }

  /** The shapes of the paths in a model's folder, which are learned from its markers. */
  private static final class Shapes {
    final Set<Shape> known = new HashSet<>();
    boolean complete;
  }

  /** Ends a listing early. */
  private static final class Found extends IOException {
    private static final long serialVersionUID = 1L;
  }

  private static final int MAX_IDS_IN_PATH = 3;

  private final Map<Location, Shapes> byModel = new HashMap<>();

  /** The folder of the marker that lists this file; empty unless a template has placed the file. */
  public Optional<Location> markerFolderOf(Location file, Storage storage) throws IOException {
    for (Location model = file.parent(); !model.equals(model.parent()); model = model.parent()) {
      if (model.parent().name().equals("stems")) {
        try {
          Optional<Location> folder = search(model, file.below(model).orElseThrow(), storage);
          if (folder.isPresent()) {
            return folder;
          }
        } catch (AccessDeniedException mayReadOnlyTheCatalog) {
          shapesOf(model).complete = true;
        }
      }
    }
    return Optional.empty();
  }

  /**
   * The folder of the marker that lists a {@code .stem.mp4} file, under any template. Only the
   * marker says which streams hold stems, and which model made them. Empty for any other entry.
   */
  public Optional<Location> markerFolderOfStemFile(CatalogEntry entry, Storage storage)
      throws IOException {
    if (entry.failure() != null
        || entry.manifestUri() != null
        || !entry.inputUri().endsWith(".stem.mp4")) {
      return Optional.empty();
    }
    Location file = entry.input();
    boolean besideMarker =
        file.name().equals(StemFileLayout.BASE_NAME + ".stem.mp4")
            && Marker.read(storage, file.parent())
                .filter(marker -> marker.files().containsKey(file.name()))
                .isPresent();
    return besideMarker ? Optional.of(file.parent()) : markerFolderOf(file, storage);
  }

  private Shapes shapesOf(Location model) {
    return byModel.computeIfAbsent(model, unused -> new Shapes());
  }

  private Optional<Location> search(Location model, String path, Storage storage)
      throws IOException {
    Shapes shapes = shapesOf(model);
    Optional<Location> folder = lookUp(model, path, shapes.known, storage);
    if (folder.isPresent() || shapes.complete) {
      return folder;
    }
    try {
      storage.listBelow(
          TrackPlace.detachedRoot(model),
          listed -> {
            if (listed.location().name().equals(Marker.FILE_NAME)) {
              Set<Shape> learned = new HashSet<>();
              Marker.read(storage, listed.location().parent()).ifPresent(m -> learn(m, learned));
              if (shapes.known.addAll(learned)
                  && lookUp(model, path, learned, storage).isPresent()) {
                throw new Found();
              }
            }
          });
      shapes.complete = true;
      return Optional.empty();
    } catch (Found found) {
      return lookUp(model, path, shapes.known, storage);
    }
  }

  private static void learn(Marker marker, Set<Shape> shapes) {
    String id = marker.track().trackId();
    for (String path : marker.paths().values()) {
      addShapes(path, id, List.of(), shapes);
    }
  }

  /** A short id may also occur in the template's own text, so every reading is kept. */
  private static void addShapes(String rest, String id, List<String> before, Set<Shape> shapes) {
    for (int at = rest.indexOf(id);
        at >= 0 && before.size() < MAX_IDS_IN_PATH;
        at = rest.indexOf(id, at + 1)) {
      List<String> literals = new ArrayList<>(before);
      literals.add(rest.substring(0, at));
      String after = rest.substring(at + id.length());
      addShapes(after, id, literals, shapes);
      literals.add(after);
      shapes.add(new Shape(literals));
    }
  }

  private static Optional<Location> lookUp(
      Location model, String path, Set<Shape> shapes, Storage storage) throws IOException {
    for (String id : shapes.stream().flatMap(s -> s.idIn(path).stream()).distinct().toList()) {
      Location folder = new TrackPlace(model, id).detachedFolder();
      if (Marker.read(storage, folder).filter(m -> m.paths().containsValue(path)).isPresent()) {
        return Optional.of(folder);
      }
    }
    return Optional.empty();
  }

  /** The track of the files that have this {@link #markerFolderOf}. Its input is that folder. */
  public static CatalogEntry trackOf(
      Location markerFolder, List<CatalogEntry> files, Storage storage) throws IOException {
    CatalogEntry first = files.get(0);
    Marker marker = Marker.read(storage, markerFolder).orElse(null);
    if (marker == null) {
      return first.withFailure(
          new Failure(ErrorCode.BAD_REFERENCE, "its separation is not complete"));
    }
    String id = marker.track().trackId();
    TrackPlace place =
        marker.paths().isEmpty()
            ? TrackPlace.ofFolder(markerFolder, id)
            : TrackPlace.ofDetachedFolder(markerFolder, id);
    Map<String, Recording> stems = new TreeMap<>();
    for (StemRow stem : marker.stems()) {
      Location location = marker.locate(stem, place.folder());
      files.stream()
          .filter(file -> file.input().equals(location))
          .forEach(
              file ->
                  stems.put(stem.stem(), new Recording(location, stem.audioStream(), file.file())));
    }
    CatalogEntry track =
        new CatalogEntry(
            idOf(place, first),
            false,
            markerFolder.uri(),
            Excerpt.WHOLE,
            null,
            null,
            Map.of(),
            true,
            Map.of(),
            List.of(),
            null,
            null);
    return stems.isEmpty()
        ? track.withFailure(new Failure(ErrorCode.BAD_REFERENCE, "it has no reference stems"))
        : track.withReferences(stems);
  }

  /** The id that the track's folder would have in this catalog with the default template. */
  private static String idOf(TrackPlace place, CatalogEntry file) {
    Location root = file.input();
    for (int depth = file.id().split("/", -1).length; depth > 0; depth--) {
      root = root.parent();
    }
    return TrackIds.sanitize(place.folder().below(root).orElse(place.trackId()));
  }
}
