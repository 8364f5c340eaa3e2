package io.stemline.report.page;

import io.stemline.audio.codec.AudioEncoder;
import io.stemline.audio.codec.Encoding;
import io.stemline.audio.codec.Resampler;
import io.stemline.audio.dsp.ArrayStream;
import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.dsp.Levels;
import io.stemline.audio.dsp.Mixer;
import io.stemline.audio.recording.Recording;
import io.stemline.audio.recording.RecordingSum;
import io.stemline.catalog.names.StemNames;
import io.stemline.core.error.TrackException;
import io.stemline.core.parquet.StemRow;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import io.stemline.job.output.Marker;
import io.stemline.report.ModelResults;
import io.stemline.report.Report;
import io.stemline.scoring.metrics.PairwiseScores;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** Cuts excerpts from tracks' mixtures and stems. A track that cannot be read gets a note. */
record PreviewBuilder(List<ModelResults> entries, Storage storage, Path scratch) {
  private static final int RATE = 44_100;
  private static final int MOST_STEMS = 6;
  private static final Encoding MP3 = Encoding.of(Encoding.Format.MP3, null, 112, 5);

  Preview of(Report.Track track, String why) throws IOException {
    ModelResults entry =
        entries.stream().filter(each -> each.label().equals(track.model())).findAny().orElseThrow();
    Location folder = entry.output().track(entry.modelId(), track.trackId());
    try {
      Optional<Marker> marker = marker(folder).filter(found -> isOf(entry, found));
      return marker.isPresent()
          ? cut(track, why, entry, marker.get(), folder)
          : new Preview(
              track, why, 0, 0, List.of(), "Its stems have been removed or made again since.");
    } catch (TrackException e) {
      return new Preview(
          track, why, 0, 0, List.of(), "It cannot be played: " + e.getMessage() + ".");
    }
  }

  private Optional<Marker> marker(Location folder) throws TrackException {
    try {
      return Retries.STANDARD.call(() -> Marker.read(storage, folder));
    } catch (IOException e) {
      throw TrackException.reading(e);
    }
  }

  private static boolean isOf(ModelResults entry, Marker marker) {
    return marker.track().runId().compareTo(entry.runs().get(0).runId()) <= 0;
  }

  private Preview cut(
      Report.Track track, String why, ModelResults entry, Marker marker, Location folder)
      throws IOException {
    double wholeS = Objects.requireNonNullElse(marker.track().durationS(), 0.0);
    double durationS = Math.min(wholeS, PairwiseScores.STRETCH_S);
    double startS =
        Math.min(wholeS - durationS, start(track, why, marker).orElse((wholeS - durationS) / 2));
    int frames = (int) Math.ceil(durationS * RATE);
    Map<String, float[][]> signals = new LinkedHashMap<>();
    Map<String, Double> scores = new HashMap<>();
    String note = marker.stems().size() > MOST_STEMS ? "Only its first stems are shown." : null;
    try {
      Excerpt excerpt = new Excerpt(marker.excerpt().offsetS() + startS, durationS);
      signals.put(StemNames.MIXTURE, read(mixture(entry, marker), excerpt, frames, 1));
    } catch (TrackException e) {
      note = "Its mixture cannot be played: " + e.getMessage() + ".";
    }
    for (StemRow stem : marker.stems().stream().limit(MOST_STEMS).toList()) {
      List<Recording> file = List.of(Recording.at(marker.locate(stem, folder)));
      signals.put(stem.stem(), read(file, new Excerpt(startS, durationS), frames, 1 / stem.gain()));
      scores.put(stem.stem(), stem.scores() == null ? null : stem.scores().sdrMedian());
    }
    // One scale for all, so that a quiet stem looks and sounds quiet.
    float peak = 1e-5f;
    for (float[][] signal : signals.values()) {
      peak =
          Math.max(peak, Math.max(Levels.peak(signal[0], frames), Levels.peak(signal[1], frames)));
    }
    List<Preview.Lane> lanes = new ArrayList<>();
    for (Map.Entry<String, float[][]> signal : signals.entrySet()) {
      Base64.Encoder text = Base64.getEncoder();
      lanes.add(
          new Preview.Lane(
              signal.getKey(),
              scores.get(signal.getKey()),
              text.encodeToString(mp3(signal.getValue(), Math.min(1, 0.95f / peak))),
              text.encodeToString(SpectrogramImage.of(signal.getValue(), RATE, peak))));
    }
    return new Preview(track, why, startS, durationS, lanes, note);
  }

  private static Optional<Double> start(Report.Track track, String why, Marker marker) {
    Marker.Scoring scoring = marker.scoring();
    return scoring == null || !why.equals(Preview.WORST)
        ? Optional.empty()
        : scoring.hardestS().entrySet().stream()
            .filter(
                stem ->
                    StemNames.canonicalName(stem.getKey())
                        .equals(StemNames.canonicalName(track.stem())))
            .map(Map.Entry::getValue)
            .findFirst();
  }

  private static List<Recording> mixture(ModelResults entry, Marker marker) {
    if (marker.scoring() != null) {
      return marker.scoring().mixture();
    }
    Integer stream =
        entry.runs().get(0).models().stream()
            .filter(model -> model.id().equals(entry.modelId()))
            .map(model -> (Integer) model.settings().get("audio_stream"))
            .filter(Objects::nonNull)
            .findAny()
            .orElse(null);
    return List.of(new Recording(new Location(marker.inputUri()), stream, null));
  }

  private float[][] read(List<Recording> parts, Excerpt excerpt, int frames, double gain)
      throws IOException {
    float[][] samples = new float[2][frames];
    RecordingSum sum = RecordingSum.open(storage, parts, excerpt);
    try (AudioStream stereo =
        Mixer.rechannel(Resampler.of(sum, sum.sampleRate(), RATE), sum.channels(), 2)) {
      Mixer.signals(List.of(stereo), 2, new float[][] {{(float) gain}}).read(samples, 0, frames);
    }
    return samples;
  }

  private byte[] mp3(float[][] samples, float gain) throws IOException {
    int frames = samples[0].length;
    float[][] scaled = new float[2][frames];
    Mixer.signals(List.of(new ArrayStream(samples)), 2, new float[][] {{gain}})
        .read(scaled, 0, frames);
    Path file = scratch.resolve("excerpt.mp3");
    try (AudioEncoder encoder = AudioEncoder.create(file, MP3, RATE, 2, Map.of())) {
      encoder.write(scaled, frames);
      encoder.finish();
    }
    return Files.readAllBytes(file);
  }
}
