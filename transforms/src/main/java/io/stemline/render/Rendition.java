package io.stemline.render;

import io.stemline.dsp.LevelMeter;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A track's finished files in scratch space, and what was learnt in making them.
 *
 * @param sampleRate the input's, as are {@code channels} and {@code frames}
 * @param stemFrames the frames of each stem, at {@code stemRate}
 * @param video the input's picture with a stem as its sound, if that was asked for
 */
public record Rendition(
    int sampleRate,
    int channels,
    long frames,
    int stemRate,
    long stemFrames,
    float gain,
    List<Stem> stems,
    Optional<Path> video,
    List<String> warnings,
    double decodeS,
    double inferS,
    double encodeS) {

  /** One encoded stem, with the levels of the samples that went into it. */
  public record Stem(
      String name, Path file, String sha256, LevelMeter levels, long clippedSamples) {}

  /** The files to commit, by the names that they will have. */
  public Map<String, Path> files() {
    Map<String, Path> files = new LinkedHashMap<>();
    Stream.concat(stems.stream().map(Stem::file), video.stream())
        .forEach(file -> files.put(String.valueOf(file.getFileName()), file));
    return files;
  }
}
