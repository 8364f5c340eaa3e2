package io.stemline.scoring.check;

import io.stemline.audio.codec.AudioDecoder;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.catalog.names.StemNames;
import io.stemline.core.error.Exceptions;
import io.stemline.core.error.JobException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * One clip of {@code conf/example}, in memory.
 *
 * @param signals the mixture, vocals, drums and bass by name, each as {@code [channel][frame]}
 */
public record ExampleClip(int sampleRate, Map<String, float[][]> signals) {
  /** The system property in which the launcher passes the folder. */
  public static final String FOLDER_PROPERTY = "stemline.example";

  private static final List<String> IDS =
      List.of("morning-train", "paper-lanterns", "night-market");
  private static final Map<String, String> FILES =
      Map.of(
          StemNames.MIXTURE,
          "mixtures/%s.flac",
          "vocals",
          "references/%s/vocals.flac",
          "drums",
          "parts/%s/drums.flac",
          "bass",
          "parts/%s/bass.flac");
  private static final int MAX_DURATION_S = 10;

  /** Decodes all clips. */
  public static List<ExampleClip> all() {
    String folder = System.getProperty(FOLDER_PROPERTY);
    if (folder == null) {
      throw new JobException(
          "Cannot find the example clips. Use the stemline launcher, or pass -D%s=FOLDER to Java with the path of conf/example."
              .formatted(FOLDER_PROPERTY));
    }
    return IDS.stream().map(id -> read(Path.of(folder), id)).toList();
  }

  float[][] mixture() {
    return Objects.requireNonNull(signals.get(StemNames.MIXTURE));
  }

  double durationS() {
    return (double) mixture()[0].length / sampleRate;
  }

  private static ExampleClip read(Path folder, String id) {
    Map<String, float[][]> signals = new HashMap<>();
    int rate = 0;
    for (Map.Entry<String, String> signal : FILES.entrySet()) {
      Path file = folder.resolve(signal.getValue().formatted(id));
      if (!Files.isRegularFile(file)) {
        throw unusable(folder, file + " is missing");
      }
      try (AudioDecoder decoder =
          AudioDecoder.open(Files.newByteChannel(file), file.toString(), null, Excerpt.WHOLE)) {
        rate = decoder.sampleRate();
        float[][] samples = new float[decoder.channels()][MAX_DURATION_S * rate];
        int frames = decoder.read(samples, 0, samples[0].length);
        Arrays.setAll(samples, c -> Arrays.copyOf(samples[c], frames));
        signals.put(signal.getKey(), samples);
      } catch (IOException e) {
        throw unusable(folder, "%s is unreadable (%s)".formatted(file, Exceptions.describe(e)));
      }
    }
    if (signals.values().stream().map(s -> List.of(s.length, s[0].length)).distinct().count() > 1) {
      throw unusable(folder, "the files of " + id + " differ in length or channels");
    }
    return new ExampleClip(rate, signals);
  }

  private static JobException unusable(Path folder, String reason) {
    return new JobException(
        "Cannot use the example clips: %s. Restore %s from the repository or the release archive."
            .formatted(reason, folder));
  }
}
