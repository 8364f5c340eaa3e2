package io.stemline.separation.family;

import io.stemline.audio.dsp.Chunk;
import io.stemline.audio.dsp.ChunkPlan;
import io.stemline.separation.onnx.Network;
import io.stemline.separation.onnx.Signature;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A kind of model, set up for one descriptor and one tuning. */
public interface Family {
  /** Separates chunks one after another, with buffers of its own. Not thread-safe. */
  interface ChunkSeparator {
    /**
     * Estimates some of the net's stems, given by their indices. The chunk has the descriptor's
     * channels: a mono net gets each channel of a track in turn.
     *
     * @return a chunk with the channels of each of those stems in turn
     */
    Chunk separate(Chunk mixture, List<Integer> stems);
  }

  /** What is done to one stream's separated chunks, in their order, before they are stitched. */
  interface ChunkPostprocessor {
    /** Both chunks have all of the track's channels. {@code separated} may be changed in place. */
    Chunk next(Chunk mixture, Chunk separated);
  }

  ChunkPlan chunks();

  Signature signature();

  ChunkSeparator newSeparator(Network network);

  /**
   * Whether a separator carries state from chunk to chunk. Each channel of each stream then has one
   * of its own, and gives it its chunks in order.
   */
  default boolean isStateful() {
    return false;
  }

  /**
   * Whether the net's stems come in no fixed order, so that all are needed to tell which is which.
   */
  default boolean needsAllStems() {
    return false;
  }

  /** Whether every run has exactly the shapes of {@link #signature}. */
  default boolean hasFixedShapes() {
    return true;
  }

  /**
   * The same model, for its graph after the STFT of a hybrid Demucs has been taken out. The spectra
   * are its second input and its second output. Empty if this family cannot compute them.
   */
  default Optional<Family> withExternalStft(int fftSize) {
    return Optional.empty();
  }

  default ChunkPostprocessor newPostprocessor() {
    return (mixture, separated) -> separated;
  }

  /**
   * What the tuning has come to, for the hash in every marker. A key is never renamed, and a new
   * one is left out while it has its default.
   */
  default Map<String, Object> settings() {
    return Map.of("chunk_frames", chunks().frames(), "chunk_hop", chunks().hop());
  }
}
