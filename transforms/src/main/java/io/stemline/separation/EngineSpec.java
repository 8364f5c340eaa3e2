package io.stemline.separation;

import io.stemline.family.Family;
import io.stemline.format.Json;
import io.stemline.format.Sha256;
import io.stemline.inference.DeviceChoice;
import io.stemline.model.Model;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * All that decides which engine a track needs.
 *
 * @param segmentS seconds in a chunk; null for the model's own
 * @param overlap the share of a chunk that the next one repeats; null for the model's own
 * @param threads the cores that the engine may use; null for all
 * @param batchSize chunks in one run of the net; null for what suits the device
 */
public record EngineSpec(
    Model model,
    @Nullable Double segmentS,
    @Nullable Double overlap,
    @Nullable Integer threads,
    DeviceChoice device,
    @Nullable Integer batchSize)
    implements Serializable {

  /** A spec for whichever device the worker has. */
  public EngineSpec(
      Model model, @Nullable Double segmentS, @Nullable Double overlap, @Nullable Integer threads) {
    this(model, segmentS, overlap, threads, DeviceChoice.AUTO, null);
  }

  public Family family() {
    return Family.of(model.descriptor(), segmentS, overlap);
  }

  /** Equal for specs that can share an engine. It covers the hashes of the graph and weights. */
  String key() {
    return Sha256.of(Json.line(this));
  }
}
