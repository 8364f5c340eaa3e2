package io.stemline.dataset.source;

import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.StemNames;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.Storage;
import io.stemline.dataset.source.TrackSources.Part;
import io.stemline.scoring.mix.MixDetector;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleConsumer;

/** Removes the files from a track's sources whose audio is a mix of its other files. */
public final class MixRemoval {
  private MixRemoval() {}

  /**
   * Returns the sources without their mixes. Separated stems, Slakh's stems and the streams of a
   * stem file cannot be mixes, and are not read.
   */
  public static TrackSources apply(
      TrackSources sources, CatalogEntry entry, Storage storage, DoubleConsumer onSeconds)
      throws TrackException {
    Recording master = sources.mixture();
    boolean hasMaster =
        master != null
            && entry.manifestUri() == null
            && !StemNames.isMixture(FileNames.withoutExtension(master.location().name()));
    if (sources.madeBy() != null
        || SlakhTrack.metadataOf(entry).isPresent()
        || sources.parts().stream().allMatch(part -> part.recording().stream() != null)) {
      return sources;
    }
    List<Recording> recordings =
        new ArrayList<>(sources.parts().stream().map(Part::recording).toList());
    if (hasMaster) {
      recordings.add(master);
    }
    List<MixDetector.Mix> mixes;
    try {
      mixes = MixDetector.find(storage, recordings, entry.excerpt(), onSeconds);
    } catch (IOException e) {
      throw TrackException.fromReadError(e);
    }
    List<Recording> removed = mixes.stream().map(MixDetector.Mix::recording).toList();
    List<String> warnings = new ArrayList<>(sources.warnings());
    mixes.stream()
        .filter(mix -> !mix.recording().equals(master))
        .forEach(mix -> warnings.add(mix.warning()));
    // A master has its own gain and effects, so subtracting the stems would leave some of each.
    boolean covered = hasMaster && removed.contains(master);
    if (hasMaster && !covered && sources.parts().size() > 1) {
      warnings.add(
          "its mixture is not a mix of its stems alone, so the difference counts as a source; if the mixture was mastered, ignore it in the --stem-map file");
    }
    return new TrackSources(
        sources.parts().stream().filter(part -> !removed.contains(part.recording())).toList(),
        covered ? null : master,
        sources.madeBy(),
        sources.origin(),
        sources.labels(),
        sources.groupKeys(),
        warnings);
  }
}
