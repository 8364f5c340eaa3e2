package io.stemline.separation.engine;

/**
 * The measured memory of one network.
 *
 * @param loadBytes the peak while it loads
 * @param loadedBytes what it holds once it is loaded
 * @param runBytes what one run adds to that
 */
record MemoryFootprint(long loadBytes, long loadedBytes, long runBytes) {
  /**
   * Mapped weights are not measured, but would be read from disk on each run if they had no room.
   */
  MemoryFootprint withMapped(long fileBytes) {
    return new MemoryFootprint(loadBytes, Math.max(loadedBytes, fileBytes), runBytes);
  }

  /** The memory to load it and run it once. */
  long peakBytes() {
    return Math.max(loadBytes, loadedBytes + runBytes);
  }
}
