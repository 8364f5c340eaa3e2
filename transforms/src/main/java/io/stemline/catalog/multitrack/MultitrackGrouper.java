package io.stemline.catalog.multitrack;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.multitrack.PublishedLayouts.Described;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.StemMapping;
import io.stemline.catalog.names.StemMapping.Source;
import io.stemline.catalog.names.StemNames;
import io.stemline.catalog.stems.StemMap;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.Failure;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Groups the separate stem files of a catalog into entries with reference stems.
 *
 * @param takesLoneStems whether one stem with no mixture is a track
 */
public record MultitrackGrouper(MultitrackLayout layout, boolean takesLoneStems, StemMap map)
    implements Serializable {
  private static final String STEM_MP4 = ".stem.mp4";

  /** The streams of a MUSDB18 file that follow its mixture. */
  private static final List<String> STREAMS = List.of("drums", "bass", "other", "vocals");

  /**
   * The key that an entry shares with the other files of its track. Empty if the entry is a
   * complete track.
   */
  public Optional<String> trackOf(CatalogEntry entry) {
    return entry.manifestUri() != null || isStemMp4(entry) || !FileNames.isMedia(entry.inputUri())
        ? Optional.empty()
        : Optional.of(layout.placeOf(entry).track().uri());
  }

  /** The track of an entry that has no {@link #trackOf}. */
  public CatalogEntry singleFileTrack(CatalogEntry entry) {
    if (entry.failure() != null) {
      return entry;
    }
    if (!entry.references().isEmpty()) {
      return withMappedColumns(entry);
    }
    if (!isStemMp4(entry)) {
      return withBadReference(entry, "it has no reference stems");
    }
    Map<String, Recording> streams = new TreeMap<>();
    for (String stem : STREAMS) {
      streams.put(stem, new Recording(entry.input(), 1 + STREAMS.indexOf(stem), entry.file()));
    }
    String id =
        entry.explicitId() ? entry.id() : entry.id().replaceFirst("(?i)(?<=[^/.])\\.stem$", "");
    return entry.withReferences(streams).withId(id);
  }

  /** The names of a manifest's reference columns are interpreted as file names are. */
  private CatalogEntry withMappedColumns(CatalogEntry row) {
    TrackFiles columns = new TrackFiles(row.id(), row.references(), Map.of(), map);
    columns.ignoreRenamedMixtures();
    CatalogEntry mapped = row.withSources(columns.references(), columns.mapping());
    for (String warning : columns.warnings()) {
      mapped = mapped.withWarning(warning);
    }
    if (mapped.references().isEmpty()) {
      return withBadReference(mapped, "it has no reference stems");
    }
    return row.file() == null ? mapped : mapped.withReferences(mapped.references());
  }

  /**
   * For entries with the same {@link #trackOf} that are in stem folders, the parent of those
   * folders. All such groups of one parent go to {@link #mergeStemFolders}.
   */
  public Optional<String> parentOfStemFolders(List<CatalogEntry> group) {
    return group.stream()
        .map(file -> file.input().parent())
        .filter(
            folder -> layout == MultitrackLayout.AUTO && NestedSongs.isStemFolder(folder.name()))
        .map(folder -> folder.parent().uri())
        .findAny();
  }

  /** Makes one track of all groups if they are one song, and otherwise a track of each group. */
  public void mergeStemFolders(
      Iterable<List<CatalogEntry>> groups, Storage storage, Consumer<CatalogEntry> tracks) {
    Iterator<List<CatalogEntry>> rest = groups.iterator();
    List<List<CatalogEntry>> first = new ArrayList<>();
    while (rest.hasNext() && first.size() < NestedSongs.MAX_GROUPS) {
      first.add(rest.next());
    }
    if (!rest.hasNext() && NestedSongs.isOneSong(first, map)) {
      tracks.accept(
          new MultitrackGrouper(MultitrackLayout.NESTED, takesLoneStems, map)
              .mergeTrack(first.stream().flatMap(List::stream).toList(), storage));
      return;
    }
    first.forEach(group -> tracks.accept(mergeTrack(group, storage)));
    rest.forEachRemaining(group -> tracks.accept(mergeTrack(group, storage)));
  }

  /** Merges entries that have the same {@link #trackOf} into one track. */
  public CatalogEntry mergeTrack(List<CatalogEntry> files, Storage storage) {
    List<CatalogEntry> sorted =
        files.stream()
            .sorted(Comparator.comparing(CatalogEntry::inputUri).thenComparing(CatalogEntry::id))
            .toList();
    MultitrackLayout.Place place = layout.placeOf(sorted.get(0));
    List<Location> locations = sorted.stream().map(CatalogEntry::input).toList();
    try {
      return merge(
          place,
          sorted,
          Retries.STANDARD.call(
              () -> PublishedLayouts.describe(place.track(), locations, storage)));
    } catch (IOException e) {
      return track(place, null, Map.of(), List.of())
          .withFailure(TrackException.fromReadError(e).failure());
    }
  }

  private CatalogEntry merge(
      MultitrackLayout.Place place, List<CatalogEntry> files, Optional<Described> metadata) {
    Described described = metadata.orElse(new Described(Map.of(), Set.of(), Map.of(), List.of()));
    Map<Location, Source> known = new HashMap<>(described.sources());
    Map<String, Recording> byName = new TreeMap<>();
    List<Location> leftOut = new ArrayList<>();
    List<String> warnings = new ArrayList<>(described.warnings());
    for (CatalogEntry file : files) {
      Recording recording = new Recording(file.input(), null, file.file());
      String name = layout.placeOf(file).source();
      if (described.ignored().contains(file.input())
          && !map.stemOf(place.trackId(), name).equals(Optional.of(StemNames.MIXTURE))) {
        leftOut.add(file.input());
        continue;
      }
      if (MultitrackLayout.isSlakhStem(file.input())) {
        known.put(file.input(), new Source(name, StemMapping.Basis.METADATA));
      }
      Recording first =
          byName.putIfAbsent(name, metadata.isPresent() ? recording.withPadding() : recording);
      if (first != null && !first.location().equals(file.input())) {
        leftOut.add(file.input());
        warnings.add(
            "%s was skipped, because %s is already the track's %s"
                .formatted(recording, first, name));
      }
    }
    TrackFiles assigned = new TrackFiles(place.trackId(), byName, known, map);
    leftOut.forEach(assigned::ignore);
    Recording mixture = assigned.takeMixture();
    warnings.addAll(assigned.warnings());
    CatalogEntry track =
        track(place, mixture, described.labels(), warnings)
            .withSources(assigned.references(), assigned.mapping());
    int count = track.references().size();
    if (layout == MultitrackLayout.AUTO
        && mixture == null
        && count > 0
        && track.mapping().uncertain().size() == count) {
      return withBadReference(
          track,
          described.warnings().stream()
              .findFirst()
              .orElse(
                  "it contains no file with a known stem name, such as vocals.wav; assign its files to stems with --stem-map, or use --layout stems or --layout nested if its folders are the stems"));
    }
    if (count < (mixture == null && !takesLoneStems ? 2 : 1)) {
      return withBadReference(
          track, count == 0 ? "it has no reference stems" : "it has one stem, and no mixture");
    }
    return mixture != null && mixture.file() == null
        ? track.withFailure(new Failure(ErrorCode.INPUT_NOT_FOUND, "it is not a readable file"))
        : track.withReferences(track.references());
  }

  private static CatalogEntry track(
      MultitrackLayout.Place place,
      @Nullable Recording mixture,
      Map<String, String> labels,
      List<String> warnings) {
    return new CatalogEntry(
        place.trackId(),
        false,
        (mixture == null ? place.track() : mixture.location()).uri(),
        Excerpt.WHOLE,
        null,
        null,
        Map.of(),
        mixture == null,
        labels,
        warnings,
        mixture == null ? null : mixture.file(),
        null);
  }

  private static CatalogEntry withBadReference(CatalogEntry entry, String cause) {
    return entry.withFailure(new Failure(ErrorCode.BAD_REFERENCE, cause));
  }

  private static boolean isStemMp4(CatalogEntry entry) {
    return entry.inputUri().toLowerCase(Locale.ROOT).endsWith(STEM_MP4);
  }
}
