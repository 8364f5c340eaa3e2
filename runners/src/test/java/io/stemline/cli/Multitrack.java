package io.stemline.cli;

import io.stemline.testing.AudioFiles;
import io.stemline.testing.Signals;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** Tracks whose stems the tiny model tells apart: a tone under its crossover, and one above. */
record Multitrack(Workspace space) {
  private static final int FRAMES = 12_000;

  static float[][] low(double peak) {
    return Signals.tone(2, FRAMES, TinyModels.RATE, 300, peak);
  }

  static float[][] high(double peak) {
    return Signals.tone(2, FRAMES, TinyModels.RATE, 2500, peak);
  }

  Path write(String path, float[][] samples) throws IOException {
    return AudioFiles.write(space.root().resolve(path), samples, TinyModels.RATE);
  }

  /** Writes {@code in/<name>/low.wav} and {@code high.wav}. */
  void add(String name) throws IOException {
    write("in/" + name + "/low.wav", low(0.2));
    write("in/" + name + "/high.wav", high(0.2));
  }

  /** Writes stems that are too quiet by the fraction that gives them this SDR. */
  void estimate(String folder, double sdrDb) throws IOException {
    double peak = 0.2 * (1 - Math.pow(10, -sdrDb / 20));
    write(folder + "/low.wav", low(peak));
    write(folder + "/high.wav", high(peak));
  }

  Cli evaluate(Object... arguments) {
    return Cli.run(
        "evaluate", space.in(), "-o", space.out(), "--layout=tracks", "--json", List.of(arguments));
  }
}
