package io.stemline.job.output;

import java.util.List;

/**
 * The references that a track was scored against, wherever their files are.
 *
 * @param sha256 a hash of their names, their content and the stem mapping
 * @param stamp a hash of the files' metadata. While it stays the same, no file has to be read.
 * @param files where the input and each reference were, in the order of the references' names
 */
public record ReferenceContent(String sha256, String stamp, List<String> files) {}
