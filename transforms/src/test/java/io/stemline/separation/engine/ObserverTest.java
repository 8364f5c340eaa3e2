package io.stemline.separation.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.audio.dsp.ArrayStream;
import io.stemline.audio.dsp.AudioStream;
import io.stemline.separation.family.Family;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.Model;
import io.stemline.separation.onnx.Device;
import io.stemline.separation.onnx.Network;
import io.stemline.separation.onnx.Tensors;
import io.stemline.testing.Signals;
import io.stemline.testing.StoredCase;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.Semaphore;
import java.util.function.DoubleConsumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** What an engine reports about a track, with a model that standardises its input. */
@Timeout(60)
class ObserverTest {
  private static final int RATE = 16_000;
  private static final float[][] TEN_SECONDS = Signals.noise(2, 10 * RATE, 0.3, 1);

  private final Model model = StoredCase.of("published", "htdemucs").model();
  private final Semaphore mayFinish = new Semaphore(0);
  private final Counted samples = new Counted();
  private final Counted replay = new Counted();

  @Test
  void theLevelPassReportsItsProgress() throws IOException {
    List<Double> seconds = new ArrayList<>();
    estimate(seconds::add);
    assertThat(seconds).isSorted().hasSizeGreaterThan(3).endsWith(10.0);
  }

  @Test
  void aCancelledLevelPassStopsAndClosesItsInput() {
    assertThatThrownBy(
            () ->
                estimate(
                    seconds -> {
                      throw new CancellationException();
                    }))
        .isInstanceOf(CancellationException.class);
    assertThat(replay.frames).isBetween(1, 5 * RATE);
    assertThat(replay.closed).isTrue();
    // Nothing has taken the mixture over, so no resampler is left to free.
    assertThat(samples.inspected).isEqualTo(1);
  }

  @Test
  void anInterruptStopsTheLevelPass() {
    assertThatThrownBy(() -> estimate(seconds -> Thread.currentThread().interrupt()))
        .isInstanceOf(InterruptedIOException.class);
    assertThat(Thread.interrupted()).isTrue();
    assertThat(replay.frames).isLessThan(10 * RATE);
  }

  @Test
  void theWaitForAModelThatHangsCountsAsTheTracksOwn() throws IOException {
    List<Boolean> waits = new ArrayList<>();
    Mixture.Observer observer =
        new Mixture.Observer() {
          @Override
          public void waiting(boolean waiting) {
            waits.add(waiting);
            mayFinish.release(waiting ? 0 : 100);
          }
        };
    try (Engine engine = engine(new StallDetector(Duration.ofMillis(1500)))) {
      Mixture mixture = Mixture.of(Signals.noise(2, 100, 0.3, 1), 8000, observer);
      Signals.drain(engine.estimate(mixture, engine.stems(), 1));
    }
    // The run ends only once the engine has stopped excusing the wait.
    assertThat(waits).startsWith(true).endsWith(false, false);
  }

  private void estimate(DoubleConsumer onScanned) throws IOException {
    Mixture.Observer observer =
        new Mixture.Observer() {
          @Override
          public void scanned(double seconds) {
            onScanned.accept(seconds);
          }
        };
    try (Engine engine = engine(new StallDetector())) {
      Mixture mixture = new Mixture(samples, RATE, () -> replay, observer);
      engine.estimate(mixture, engine.stems(), 1).close();
    }
  }

  private Engine engine(StallDetector stalls) {
    Network blocked =
        new Network() {
          @Override
          public void run(Tensors tensors) {
            mayFinish.acquireUninterruptibly();
          }

          @Override
          public void close() {}
        };
    Family family = new EngineSpec(model, InferenceOptions.NONE, 1).family();
    EngineConcurrency staffing = new EngineConcurrency(new Device(null, "of the test"), 1, 1);
    return new NetworkEngine(
        model.descriptor(), family, stalls.watching(blocked), staffing, stalls);
  }

  private static final class Counted implements AudioStream {
    private final AudioStream source = new ArrayStream(TEN_SECONDS);
    int inspected;
    int frames;
    boolean closed;

    @Override
    public int channels() {
      inspected++;
      return source.channels();
    }

    @Override
    public int read(float[][] block, int offset, int wanted) throws IOException {
      int count = source.read(block, offset, wanted);
      frames += count;
      return count;
    }

    @Override
    public void close() {
      closed = true;
    }
  }
}
