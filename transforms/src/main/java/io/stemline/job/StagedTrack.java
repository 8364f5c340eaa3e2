package io.stemline.job;

import io.stemline.separation.render.RenderedTrack;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The finished files of one track, which are in the scratch folder and not yet committed.
 *
 * @param sampleRate the input's rate. {@code channels} and {@code frames} also describe the input.
 * @param files the scratch files, keyed by the names that they will have in the track's folder
 * @param rendered the stems and their levels; null if the files are not stems
 */
public record StagedTrack(
    int sampleRate,
    int channels,
    long frames,
    @Nullable Double audioStartS,
    Map<String, Path> files,
    List<String> warnings,
    @Nullable RenderedTrack rendered) {

  static StagedTrack of(RenderedTrack track) {
    return new StagedTrack(
        track.sampleRate(),
        track.channels(),
        track.frames(),
        track.audioStartS(),
        track.files(),
        track.warnings(),
        track);
  }
}
