package io.stemline.job.output;

import org.jspecify.annotations.Nullable;

/**
 * The content that a result was made from, wherever its files are.
 *
 * @param sha256 the hash of the input file; for a summed mixture, a hash of its parts' hashes
 * @param others identifies what else the operation read; null if it read only the input
 * @param stamp a hash of the files' metadata. While it stays the same, no file has to be read.
 * @param movedFrom the input's previous location; null if the input never moved
 */
public record InputContent(
    String sha256, @Nullable String others, String stamp, @Nullable String movedFrom) {
  public InputContent withMovedFrom(@Nullable String uri) {
    return new InputContent(sha256, others, stamp, uri);
  }
}
