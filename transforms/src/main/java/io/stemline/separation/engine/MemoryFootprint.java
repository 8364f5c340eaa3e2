package io.stemline.separation.engine;

/**
 * The measured memory of one network.
 *
 * @param loadBytes the peak while it loads
 * @param loadedBytes the memory in use after loading
 * @param runBytes the additional memory that one run needs
 */
record MemoryFootprint(long loadBytes, long loadedBytes, long runBytes) {
  /**
   * Reserves space for memory-mapped weights. The measurement excludes them, but without that space
   * every run would read them from disk again.
   */
  MemoryFootprint withMapped(long fileBytes) {
    return new MemoryFootprint(loadBytes, Math.max(loadedBytes, fileBytes), runBytes);
  }

  /** The memory to load it and run it once. */
  long peakBytes() {
    return Math.max(loadBytes, loadedBytes + runBytes);
  }
}
