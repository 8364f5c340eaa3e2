package io.stemline.core.parquet;

import java.io.Serializable;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A row of the stems table: one stem of a track that is ok or skipped. Each component is a column,
 * under its name in snake_case, and so is each of the scores.
 *
 * @param referenceFiles the files that were summed to make the reference, each with the weight 1,
 *     or -1 if it was subtracted from the mixture
 * @param audioStream the index of the stem among the audio streams of a shared file; null if the
 *     stem has its own file
 */
public record StemRow(
    String runId,
    String trackId,
    String modelId,
    String stem,
    String uri,
    long bytes,
    String sha256,
    long frames,
    double durationS,
    @Nullable Double rtf,
    double peak,
    @Nullable Double rmsDb,
    @Nullable Double lufs,
    double gain,
    long clippedSamples,
    @Nullable Double energyShare,
    double activeShare,
    @Nullable Scores scores,
    @Nullable Map<String, Double> referenceFiles,
    @Nullable Integer audioStream)
    implements Serializable {
  /** A copy with a different run id, URI, scores and reference files. */
  public StemRow with(
      String otherRunId,
      String otherUri,
      @Nullable Scores otherScores,
      @Nullable Map<String, Double> otherFiles) {
    return new StemRow(
        otherRunId,
        trackId,
        modelId,
        stem,
        otherUri,
        bytes,
        sha256,
        frames,
        durationS,
        rtf,
        peak,
        rmsDb,
        lufs,
        gain,
        clippedSamples,
        energyShare,
        activeShare,
        otherScores,
        otherFiles,
        audioStream);
  }
}
