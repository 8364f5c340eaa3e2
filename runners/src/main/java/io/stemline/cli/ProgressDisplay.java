package io.stemline.cli;

import io.stemline.job.progress.RunProgress;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.function.LongSupplier;

/** Shows progress on stderr: a progress bar on a terminal, and otherwise an occasional line. */
final class ProgressDisplay implements AutoCloseable {
  private static final Duration MIN_INTERVAL = Duration.ofSeconds(2);
  private static final Duration MAX_INTERVAL = Duration.ofMinutes(1);
  private static final int BAR_WIDTH = 16;

  private final PrintWriter err;
  private final boolean terminal;
  private final LongSupplier nanoClock;
  private String shown = "";
  private long shownAt;
  private long intervalNanos;
  private long workStartedAt;
  private boolean working;

  ProgressDisplay(PrintWriter err, boolean terminal, LongSupplier nanoClock) {
    this.err = err;
    this.terminal = terminal;
    this.nanoClock = nanoClock;
    this.shownAt = nanoClock.getAsLong();
  }

  /** Java cannot detect whether stderr is a terminal, so the launcher sets a system property. */
  static ProgressDisplay on(PrintWriter err) {
    return new ProgressDisplay(err, Boolean.getBoolean("stemline.terminal"), System::nanoTime);
  }

  void download(String what, long bytes, long totalBytes) {
    String of = totalBytes > 0 ? " of %d".formatted(totalBytes / 1_000_000) : "";
    double fraction = totalBytes > 0 ? (double) bytes / totalBytes : 0;
    show(fraction, "fetching %s: %d%s MB".formatted(what, bytes / 1_000_000, of));
  }

  /** Prints a line that the progress bar does not overwrite. */
  void printLine(String line) {
    close();
    err.println(line);
    shown = "";
    intervalNanos = 0;
  }

  void update(RunProgress.Counts counts) {
    if (!working) {
      workStartedAt = nanoClock.getAsLong();
      working = counts.audioS() > 0;
    }
    if (counts.planned() == 0) {
      show(0, "reading the catalog");
      return;
    }
    long finished = counts.ok() + counts.skipped() + counts.failed();
    double fraction =
        counts.plannedWork() > 0 ? Math.min(1, counts.doneWork() / counts.plannedWork()) : 1;
    StringBuilder text = new StringBuilder("%,d/%,d tracks".formatted(finished, counts.planned()));
    if (counts.failed() > 0) {
      text.append(", %,d failed".formatted(counts.failed()));
    }
    if (counts.examples() > 0) {
      text.append(", %,d examples made".formatted(counts.examples()));
    }
    double elapsedS = (nanoClock.getAsLong() - workStartedAt) / 1e9;
    if (elapsedS >= 2 && fraction > 0 && fraction < 1) {
      String left = Summary.time(elapsedS * (1 - fraction) / fraction);
      text.append(", %.0fx, %s left".formatted(counts.audioS() / elapsedS, left));
    }
    show(fraction, text.toString());
  }

  /** Erases the bar, so that the summary starts on a clean line. */
  @Override
  public void close() {
    if (terminal && !shown.isEmpty()) {
      err.print("\r\033[K");
      err.flush();
    }
  }

  private void show(double fraction, String text) {
    String line = "%3d%% %s".formatted((int) (100 * fraction), text);
    long now = nanoClock.getAsLong();
    if (line.equals(shown) || (!terminal && now - shownAt < intervalNanos)) {
      return;
    }
    if (terminal) {
      int filled = (int) (BAR_WIDTH * fraction);
      // With wrapping off, a line too long for the window still redraws in place.
      err.printf(
          "\r\033[?7l[%s%s] %s\033[K\033[?7h",
          "#".repeat(filled), "-".repeat(BAR_WIDTH - filled), line);
    } else {
      err.println(line);
      // The interval grows, so that a short job reports early and a long job does not fill
      // its log.
      intervalNanos =
          Math.min(MAX_INTERVAL.toNanos(), Math.max(MIN_INTERVAL.toNanos(), intervalNanos * 3 / 2));
    }
    err.flush();
    shown = line;
    shownAt = now;
  }
}
