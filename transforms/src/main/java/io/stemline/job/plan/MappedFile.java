package io.stemline.job.plan;

import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.names.StemMapping;
import io.stemline.catalog.names.StemNames;
import io.stemline.catalog.stems.StemLabel;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * One file of a multitrack and its stem, as a dry run shows them.
 *
 * @param stem a stem, {@code mixture} or {@code ignore}; null if the name is unknown or ambiguous
 * @param basis what determined a source's stem
 * @param channel {@code left} or {@code right} for one file of a stereo pair
 * @param stream the audio stream, in a file that holds several stems
 */
public record MappedFile(
    String uri,
    @Nullable String stem,
    StemMapping.@Nullable Basis basis,
    @Nullable String channel,
    @Nullable Integer stream)
    implements Serializable {

  /** The mixture, the sources and the ignored files of an entry; null if it has no references. */
  public static @Nullable List<MappedFile> allOf(CatalogEntry entry) {
    if (entry.references().isEmpty() && entry.mapping().ignored().isEmpty()) {
      return null;
    }
    List<MappedFile> files = new ArrayList<>();
    if (!entry.summed()) {
      files.add(new MappedFile(entry.inputUri(), StemNames.MIXTURE, null, null, null));
    }
    new TreeMap<>(entry.references())
        .forEach(
            (name, recording) -> {
              StemMapping.Source source = entry.mapping().of(name);
              Recording right = recording.right();
              files.add(of(recording, source, right == null ? null : "left"));
              if (right != null) {
                files.add(of(right, source, "right"));
              }
            });
    for (String uri : entry.mapping().ignored()) {
      files.add(new MappedFile(uri, StemLabel.IGNORE, null, null, null));
    }
    return files;
  }

  private static MappedFile of(
      Recording recording, StemMapping.Source source, @Nullable String channel) {
    return new MappedFile(
        recording.location().uri(),
        source.basis().isUncertain() ? null : StemNames.canonicalName(source.stem()),
        source.basis(),
        channel,
        recording.stream());
  }
}
