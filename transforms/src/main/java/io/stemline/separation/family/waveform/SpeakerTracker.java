package io.stemline.separation.family.waveform;

import io.stemline.audio.dsp.Chunk;
import io.stemline.separation.family.Family;
import io.stemline.separation.family.waveform.WaveformConfig.SpeakerScale;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Keeps the order and scale of one stream's speakers consistent, by matching each chunk to the
 * previous chunk on their overlap. If the overlap is silent, the previous order is kept.
 */
final class SpeakerTracker implements Family.ChunkPostprocessor {
  /** An overlap with less than this fraction of its chunk's power counts as a pause. */
  private static final double PAUSE = 1e-3;

  /** Below this correlation, two estimates of a speaker are too different to compare levels. */
  private static final double MIN_CORRELATION = 0.5;

  /** An output with less than this fraction of the loudest output's energy may be only leakage. */
  private static final double LEAKAGE = 1e-2;

  private final SpeakerScale scale;
  private final int speakers;
  private final int netChannels;
  private final int hop;
  private final List<Lane> lanes = new ArrayList<>();

  SpeakerTracker(SpeakerScale scale, int speakers, int netChannels, int hop) {
    this.scale = scale;
    this.speakers = speakers;
    this.netChannels = netChannels;
    this.hop = hop;
  }

  @Override
  public Chunk next(Chunk mixture, Chunk separated) {
    int channels = mixture.samples().length;
    float[][] ordered = new float[speakers * channels][];
    List<SignalSlice> firstLane = List.of();
    for (int first = 0; first < channels; first += netChannels) {
      if (lanes.size() * netChannels == first) {
        lanes.add(new Lane());
      }
      List<SignalSlice> outputs = new ArrayList<>();
      for (int s = 0; s < speakers; s++) {
        outputs.add(slice(separated, s * channels + first));
      }
      List<SignalSlice> assigned =
          lanes.get(first / netChannels).assign(slice(mixture, first), outputs, firstLane);
      firstLane = first == 0 ? assigned : firstLane;
      for (int s = 0; s < speakers; s++) {
        for (int c = 0; c < netChannels; c++) {
          ordered[s * channels + first + c] = assigned.get(s).channel(c);
        }
      }
    }
    return separated.withSamples(ordered);
  }

  private SignalSlice slice(Chunk chunk, int firstRow) {
    return new SignalSlice(
        Arrays.copyOfRange(chunk.samples(), firstRow, firstRow + netChannels),
        chunk.from(),
        chunk.to());
  }

  /** The channels that go through the network together. A mono network has two lanes for stereo. */
  private final class Lane {
    private final double[] gains = new double[speakers];
    private int[] order = IntStream.range(0, speakers).toArray();

    /** The speakers in the overlap of the previous chunk with this one; empty after a pause. */
    private List<SignalSlice> overlap = List.of();

    Lane() {
      Arrays.fill(gains, 1);
    }

    /**
     * Scales the outputs and orders them by speaker. Without an overlap, matches {@code otherLane}.
     */
    List<SignalSlice> assign(
        SignalSlice mixture, List<SignalSlice> outputs, List<SignalSlice> otherLane) {
      if (scale == SpeakerScale.MIXTURE) {
        double[] fitted = SpeakerMatch.gainsToMixture(outputs, mixture);
        IntStream.range(0, speakers).forEach(o -> outputs.get(o).scale(fitted[o]));
      }
      List<SignalSlice> reference = overlap.isEmpty() ? otherLane : overlap;
      if (!reference.isEmpty()) {
        order = SpeakerMatch.bestOrder(similarity(reference, outputs), order);
      }
      List<SignalSlice> assigned = Arrays.stream(order).mapToObj(outputs::get).toList();
      if (scale == SpeakerScale.OVERLAP) {
        matchLevels(assigned);
        IntStream.range(0, speakers).forEach(s -> assigned.get(s).scale(gains[s]));
      }
      boolean audible = mixture.after(hop).power() > PAUSE * mixture.power();
      overlap = audible ? assigned.stream().map(speaker -> speaker.after(hop)).toList() : List.of();
      return assigned;
    }

    /** Scores as [speaker][output]. An unscaled output is scored by the energy that it explains. */
    private double[][] similarity(List<SignalSlice> reference, List<SignalSlice> outputs) {
      double[][] scores = new double[speakers][speakers];
      for (int o = 0; o < speakers; o++) {
        SignalSlice output = outputs.get(o).truncatedTo(reference.get(0));
        double energy = Math.max(Double.MIN_NORMAL, output.energy());
        for (int s = 0; s < speakers; s++) {
          double product = reference.get(s).dot(output);
          scores[s][o] = scale == SpeakerScale.MIXTURE ? product : product * product / energy;
        }
      }
      return scores;
    }

    /**
     * Uses a ratio of levels, because a least-squares gain would shrink a speaker in every chunk.
     */
    private void matchLevels(List<SignalSlice> assigned) {
      double[] before = overlap.stream().mapToDouble(SignalSlice::energy).toArray();
      double loudest = Arrays.stream(before).max().orElse(0);
      for (int s = 0; s < before.length; s++) {
        SignalSlice current = assigned.get(s).truncatedTo(overlap.get(s));
        double product = overlap.get(s).dot(current);
        double now = current.energy();
        if (before[s] > LEAKAGE * loudest
            && Math.abs(product) > MIN_CORRELATION * Math.sqrt(before[s] * now)) {
          gains[s] = Math.copySign(Math.sqrt(before[s] / now), product);
        }
      }
    }
  }
}
