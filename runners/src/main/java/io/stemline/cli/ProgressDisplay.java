package io.stemline.cli;

import io.stemline.job.progress.RunProgress;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.function.LongSupplier;

/**
 * Progress on stderr: a bar that redraws itself on a terminal, and elsewhere a line now and then.
 */
final class ProgressDisplay implements AutoCloseable {
  private static final Duration FIRST_PAUSE = Duration.ofSeconds(2);
  private static final Duration LONGEST_PAUSE = Duration.ofMinutes(1);
  private static final int BAR = 16;

  private final PrintWriter err;
  private final boolean terminal;
  private final LongSupplier nanoClock;
  private String shown = "";
  private long shownAt;
  private long pauseNanos;
  private long workStartedAt;
  private boolean working;

  ProgressDisplay(PrintWriter err, boolean terminal, LongSupplier nanoClock) {
    this.err = err;
    this.terminal = terminal;
    this.nanoClock = nanoClock;
    this.shownAt = nanoClock.getAsLong();
  }

  /** Java can tell only whether stdin and stdout are terminals, so the launcher says. */
  static ProgressDisplay on(PrintWriter err) {
    return new ProgressDisplay(err, Boolean.getBoolean("stemline.terminal"), System::nanoTime);
  }

  void download(String what, long bytes, long totalBytes) {
    String of = totalBytes > 0 ? " of %d".formatted(totalBytes / 1_000_000) : "";
    show(
        totalBytes > 0 ? (double) bytes / totalBytes : 0,
        "fetching %s: %d%s MB".formatted(what, bytes / 1_000_000, of));
  }

  /** A line that stays. */
  void say(String line) {
    close();
    err.println(line);
    shown = "";
    pauseNanos = 0;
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
    double share =
        counts.plannedWork() > 0 ? Math.min(1, counts.doneWork() / counts.plannedWork()) : 1;
    StringBuilder text = new StringBuilder("%,d/%,d tracks".formatted(finished, counts.planned()));
    if (counts.failed() > 0) {
      text.append(", %,d failed".formatted(counts.failed()));
    }
    if (counts.examples() > 0) {
      text.append(", %,d examples made".formatted(counts.examples()));
    }
    double elapsedS = (nanoClock.getAsLong() - workStartedAt) / 1e9;
    if (elapsedS >= 2 && share > 0 && share < 1) {
      text.append(
          ", %.0fx, %s left"
              .formatted(counts.audioS() / elapsedS, Summary.time(elapsedS * (1 - share) / share)));
    }
    show(share, text.toString());
  }

  /** Takes the bar away, so that the summary starts on a clean line. */
  @Override
  public void close() {
    if (terminal && !shown.isEmpty()) {
      err.print("\r\033[K");
      err.flush();
    }
  }

  private void show(double share, String text) {
    String line = "%3d%% %s".formatted((int) (100 * share), text);
    long now = nanoClock.getAsLong();
    if (line.equals(shown) || (!terminal && now - shownAt < pauseNanos)) {
      return;
    }
    if (terminal) {
      int filled = (int) (BAR * share);
      // With wrapping off, a line too long for the window still redraws in place.
      err.printf(
          "\r\033[?7l[%s%s] %s\033[K\033[?7h", "#".repeat(filled), "-".repeat(BAR - filled), line);
    } else {
      err.println(line);
      // A short job says something soon, and a week's job does not fill its log.
      pauseNanos =
          Math.min(LONGEST_PAUSE.toNanos(), Math.max(FIRST_PAUSE.toNanos(), pauseNanos * 3 / 2));
    }
    err.flush();
    shown = line;
    shownAt = now;
  }
}
