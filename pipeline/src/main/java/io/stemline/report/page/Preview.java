package io.stemline.report.page;

import io.stemline.report.Report;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A few seconds of one track, to see and hear.
 *
 * @param why what it was chosen as
 * @param startS from the track's start
 * @param note what is missing, if anything is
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
   * The mixture or a stem.
   *
   * @param mp3 in Base64
   * @param spectrogram in Base64: a byte for each point, row by row from the top
   */
  record Lane(String name, @Nullable Double sdrMedian, String mp3, String spectrogram) {}
}
