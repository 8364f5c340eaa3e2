package io.stemline.separation.weights;

/** Receives the progress of a download, on the thread that requested the file. */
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
