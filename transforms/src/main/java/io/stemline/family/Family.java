package io.stemline.family;

import io.stemline.dsp.Chunk;
import io.stemline.dsp.ChunkPlan;
import io.stemline.error.UsageException;
import io.stemline.inference.Net;
import io.stemline.inference.Signature;
import io.stemline.model.ModelDescriptor;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A kind of model, set up for one descriptor and one length of chunk. */
public interface Family {
  /** Separates chunks one after another, with buffers of its own. Not thread-safe. */
  interface ChunkSeparator {
    /**
     * Estimates some of the descriptor's stems, given by their indices.
     *
     * @return a chunk with the channels of each of those stems in turn
     */
    Chunk separate(Chunk mixture, List<Integer> stems);
  }

  /**
   * The descriptor's family. Null for {@code segmentS} or {@code overlap} means the model's own.
   *
   * @throws UsageException for a value that the model cannot take, with the valid range
   */
  static Family of(
      ModelDescriptor descriptor, @Nullable Double segmentS, @Nullable Double overlap) {
    if (!descriptor.family().equals("magnitude")) {
      throw new UsageException(
          "The descriptor %s names the family %s; the only one is magnitude."
              .formatted(descriptor.name(), descriptor.family()));
    }
    return new MagnitudeFamily(descriptor, segmentS, overlap);
  }

  ChunkPlan chunks();

  Signature signature();

  ChunkSeparator newSeparator(Net net);
}
