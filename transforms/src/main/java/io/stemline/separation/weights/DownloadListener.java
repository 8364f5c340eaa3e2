package io.stemline.separation.weights;

/** Hears how far a download is, on the thread that asked for the file. */
@FunctionalInterface
public interface DownloadListener {
  DownloadListener SILENT = (what, bytes, totalBytes) -> {};

  /**
   * Called often while bytes arrive.
   *
   * @param what the name of the download
   * @param totalBytes -1 while it is unknown
   */
  void progress(String what, long bytes, long totalBytes);
}
