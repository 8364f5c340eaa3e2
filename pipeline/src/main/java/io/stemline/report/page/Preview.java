package io.stemline.report.page;

import io.stemline.report.Report;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A short excerpt of one track, as audio and spectrograms.
 *
 * @param why the reason that the track was selected
 * @param startS the excerpt's offset in the track
 * @param note an explanation if some or all of the audio is missing
 */
record Preview(
    Report.Track track,
    String why,
    double startS,
    double durationS,
    List<Lane> lanes,
    @Nullable String note) {
  static final String WORST = "among the worst";

  /**
   * The excerpt of the mixture or of one stem.
   *
   * @param mp3 the audio, in Base64
   * @param spectrogram the image in Base64: one byte per pixel, row by row from the top
   */
  record Lane(String name, @Nullable Double sdrMedian, String mp3, String spectrogram) {}
}
