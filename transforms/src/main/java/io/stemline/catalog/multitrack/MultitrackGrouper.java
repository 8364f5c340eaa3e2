package io.stemline.catalog.multitrack;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.StemNames;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.Failure;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Groups the separate stem files of a catalog into entries with reference stems.
 *
 * @param takesLoneStems whether one stem with no mixture is a track
 */
public record MultitrackGrouper(MultitrackLayout layout, boolean takesLoneStems)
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
    if (entry.failure() != null || !entry.references().isEmpty()) {
      return entry;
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

  /** Merges entries that have the same {@link #trackOf} into one track. */
  public CatalogEntry mergeTrack(List<CatalogEntry> files) {
    List<CatalogEntry> sorted =
        files.stream()
            .sorted(Comparator.comparing(CatalogEntry::inputUri).thenComparing(CatalogEntry::id))
            .toList();
    Map<String, Recording> stems = new TreeMap<>();
    List<String> warnings = new ArrayList<>();
    for (CatalogEntry file : sorted) {
      Recording recording = new Recording(file.input(), null, file.file());
      String stem = layout.placeOf(file).stem();
      Recording first = stems.putIfAbsent(stem, recording);
      if (first != null && !first.equals(recording)) {
        warnings.add(
            "%s was skipped, because %s is already the track's %s"
                .formatted(recording, first, stem));
      }
    }
    boolean recognised =
        layout != MultitrackLayout.AUTO || stems.keySet().stream().anyMatch(StemNames::isKnown);
    Recording mixture =
        stems.keySet().stream()
            .filter(StemNames::isMixture)
            .min(Comparator.comparingInt(StemNames::mixtureRank))
            .map(stems::get)
            .orElse(null);
    if (stems.keySet().stream().filter(StemNames::isMixture).count() > 1) {
      warnings.add("it has several mixtures, and " + mixture + " was used");
    }
    stems.keySet().removeIf(StemNames::isMixture);
    CatalogEntry track = track(layout.placeOf(sorted.get(0)), mixture, warnings);
    if (!recognised) {
      return withBadReference(
          track,
          "it contains no file with a known stem name, such as vocals.wav; --layout tracks accepts any name");
    }
    if (stems.size() < (mixture == null && !takesLoneStems ? 2 : 1)) {
      return withBadReference(
          track, mixture == null ? "it has one stem, and no mixture" : "it has no reference stems");
    }
    return mixture != null && mixture.file() == null
        ? track.withFailure(new Failure(ErrorCode.INPUT_NOT_FOUND, "it is not a readable file"))
        : track.withReferences(stems);
  }

  private static CatalogEntry track(
      MultitrackLayout.Place place, @Nullable Recording mixture, List<String> warnings) {
    return new CatalogEntry(
        place.trackId(),
        false,
        (mixture == null ? place.track() : mixture.location()).uri(),
        Excerpt.WHOLE,
        null,
        null,
        Map.of(),
        mixture == null,
        Map.of(),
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
