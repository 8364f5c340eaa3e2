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
import io.stemline.audio.recording.StreamChoice;
import io.stemline.catalog.names.StemNames;
import io.stemline.core.error.TrackException;
import io.stemline.core.parquet.StemRow;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import io.stemline.job.output.Marker;
import io.stemline.job.output.TrackFolder;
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

/** Builds previews from a track's mixture and stems. An unreadable track gets a note instead. */
record PreviewBuilder(List<ModelResults> entries, Storage storage, Path scratch) {
  private static final int RATE = 44_100;
  private static final int MAX_STEMS = 6;
  private static final Encoding MP3 = Encoding.of(Encoding.Format.MP3, null, 112, 5);

  Preview of(Report.Track track, String why) throws IOException {
    ModelResults entry =
        entries.stream().filter(each -> each.label().equals(track.model())).findAny().orElseThrow();
    Location folder = entry.output().track(entry.modelId(), track.trackId());
    String note;
    try {
      String runId = entry.runs().get(0).runId();
      Optional<Marker> marker =
          marker(entry, track.trackId())
              .filter(found -> found.track().runId().compareTo(runId) <= 0);
      if (marker.isPresent()) {
        return build(track, why, entry, marker.get(), folder);
      }
      note = "Its stems were removed or replaced after this run.";
    } catch (TrackException e) {
      note = "It cannot be played: " + e.getMessage() + ".";
    }
    return new Preview(track, why, 0, 0, List.of(), note);
  }

  private Optional<Marker> marker(ModelResults entry, String trackId) throws TrackException {
    Location stems = entry.output().stems(entry.modelId());
    try {
      return Optional.ofNullable(
          Retries.STANDARD.call(() -> TrackFolder.find(storage, stems, trackId)).marker());
    } catch (IOException e) {
      throw TrackException.fromReadError(e);
    }
  }

  private Preview build(
      Report.Track track, String why, ModelResults entry, Marker marker, Location folder)
      throws IOException {
    double trackS = Objects.requireNonNullElse(marker.track().durationS(), 0.0);
    double durationS = Math.min(trackS, PairwiseScores.PASSAGE_S);
    double startS =
        Math.min(trackS - durationS, start(track, why, marker).orElse((trackS - durationS) / 2));
    int frames = (int) Math.ceil(durationS * RATE);
    Map<String, float[][]> signals = new LinkedHashMap<>();
    Map<String, Double> scores = new HashMap<>();
    String note = marker.stems().size() > MAX_STEMS ? "Only its first stems are shown." : null;
    try {
      Excerpt excerpt = new Excerpt(marker.excerpt().offsetS() + startS, durationS);
      signals.put(StemNames.MIXTURE, read(mixture(entry, marker), excerpt, frames, 1));
    } catch (TrackException e) {
      note = "Its mixture cannot be played: " + e.getMessage() + ".";
    }
    for (StemRow stem : marker.stems().stream().limit(MAX_STEMS).toList()) {
      List<Recording> file =
          List.of(new Recording(marker.locate(stem, folder), stem.audioStream(), null));
      signals.put(stem.stem(), read(file, new Excerpt(startS, durationS), frames, 1 / stem.gain()));
      scores.put(stem.stem(), stem.scores() == null ? null : stem.scores().sdrMedian());
    }
    // All signals share one scale, so that a quiet stem looks and sounds quiet.
    float peak = 1e-5f;
    for (float[][] signal : signals.values()) {
      peak =
          Math.max(peak, Math.max(Levels.peak(signal[0], frames), Levels.peak(signal[1], frames)));
    }
    List<Preview.Lane> lanes = new ArrayList<>();
    Base64.Encoder base64 = Base64.getEncoder();
    for (Map.Entry<String, float[][]> signal : signals.entrySet()) {
      String audio = base64.encodeToString(mp3(signal.getValue(), Math.min(1, 0.95f / peak)));
      String image = base64.encodeToString(SpectrogramImage.of(signal.getValue(), RATE, peak));
      lanes.add(new Preview.Lane(signal.getKey(), scores.get(signal.getKey()), audio, image));
    }
    return new Preview(track, why, startS, durationS, lanes, note);
  }

  private static Optional<Double> start(Report.Track track, String why, Marker marker) {
    Marker.Scoring scoring = marker.scoring();
    if (scoring == null || !why.equals(Preview.WORST)) {
      return Optional.empty();
    }
    String wanted = StemNames.canonicalName(track.stem());
    return scoring.hardestS().entrySet().stream()
        .filter(stem -> StemNames.canonicalName(stem.getKey()).equals(wanted))
        .map(Map.Entry::getValue)
        .findFirst();
  }

  private static List<Recording> mixture(ModelResults entry, Marker marker) {
    if (marker.scoring() != null) {
      return marker.scoring().mixture();
    }
    StreamChoice streams =
        entry.runs().get(0).models().stream()
            .filter(model -> model.id().equals(entry.modelId()))
            .map(model -> model.settings().get("audio_stream"))
            .filter(Objects::nonNull)
            .map(setting -> StreamChoice.parse(setting.toString()))
            .findAny()
            .orElse(null);
    return List.of(Recording.at(new Location(marker.inputUri())).withStreams(streams));
  }

  private float[][] read(List<Recording> parts, Excerpt excerpt, int frames, double gain)
      throws IOException {
    float[][] samples = new float[2][frames];
    RecordingSum sum = RecordingSum.open(storage, parts, excerpt);
    try (AudioStream stereo =
        Mixer.convertChannels(Resampler.of(sum, sum.sampleRate(), RATE), sum.channels(), 2)) {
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
