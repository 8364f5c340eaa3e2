package io.stemline.separation.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.separation.onnx.Network;
import io.stemline.separation.onnx.Signature;
import io.stemline.separation.onnx.Tensors;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(60)
class MemoryBudgetTest {
  private static final long MB = 1_000_000;
  private static final Tensors NONE = new Tensors(new Signature(List.of(), List.of()), 1);

  /** Leaves 4,400 MB for networks, after the heap and 600 MB for the rest of the process. */
  private final MemoryBudget budget = new MemoryBudget(8000 * MB, 3000 * MB, () -> 500 * MB);

  private long usedMb;
  private long peakMb;
  private int runs;

  /** A run is allowed a quarter more than was measured. */
  @ParameterizedTest
  @CsvSource({"400, 800, 4", "400, 100, 12", "1000, 1600, 1", "1000, 5000, 1"})
  void asManyRunsFitAsTheMeasurementAllows(long loadedMb, long runMb, int expected) {
    assertThat(open(loadedMb, runMb).reserveThreads(12, 0)).isEqualTo(expected);
  }

  @Test
  void aClosedNetworkGivesItsMemoryBack() {
    Network first = open(3000, 100);
    MemoryBudget.Account second = open(400, 800);
    assertThat(second.reserveThreads(12, 0)).isEqualTo(1);
    first.close();
    assertThat(second.reserveThreads(12, 0)).isEqualTo(4);
  }

  @Test
  void aNetworkMustLeaveRoomForARunOfTheOthers() {
    MemoryFootprint weights = new MemoryFootprint(0, 3000 * MB, 0);
    budget.requireRoom("The model b", weights);
    open(0, 5000);
    assertThatThrownBy(() -> budget.requireRoom("The model b", weights))
        .hasMessageContainingAll("The model b needs at least 8000 MB", "only 7372 MB");
  }

  @Test
  void networksTogetherStayWithinTheBudgetAndLoadsRunAlone() throws Exception {
    List<Network> nets = List.of(open(300, 1200), open(300, 800), open(300, 400));
    List<Callable<Long>> work = new ArrayList<>();
    for (int i = 0; i < 300; i++) {
      Network net = nets.get(i / 7 % 3);
      work.add(
          i % 50 == 49
              ? () -> budget.exclusively(this::beyondTheWeightsMb)
              : () -> {
                net.run(NONE);
                return 0L;
              });
    }
    ExecutorService threads = Executors.newFixedThreadPool(12);
    try {
      for (Future<Long> result : threads.invokeAll(work)) {
        assertThat(result.get()).isZero();
      }
    } finally {
      threads.shutdownNow();
    }
    assertThat(runs).isEqualTo(294);
    assertThat(peakMb).isBetween(2100L, 4400L);
  }

  private synchronized long beyondTheWeightsMb() {
    return usedMb - 900;
  }

  private MemoryBudget.Account open(long loadedMb, long runMb) {
    Arena net = new Arena(runMb);
    usedMb += loadedMb;
    return budget.open(net, net::release, new MemoryFootprint(0, loadedMb * MB, runMb * MB), 0);
  }

  /** Keeps the memory of its busiest moment until it is told to release it, as the runtime does. */
  private final class Arena implements Network {
    private final long runMb;
    private int running;
    private int held;

    Arena(long runMb) {
      this.runMb = runMb;
    }

    @Override
    public void run(Tensors tensors) {
      synchronized (MemoryBudgetTest.this) {
        if (++running > held) {
          held++;
          usedMb += runMb;
          peakMb = Math.max(peakMb, usedMb);
        }
      }
      LockSupport.parkNanos(1_000_000);
      synchronized (MemoryBudgetTest.this) {
        running--;
        runs++;
      }
    }

    void release() {
      synchronized (MemoryBudgetTest.this) {
        assertThat(running).isZero();
        usedMb -= held * runMb;
        held = 0;
      }
    }

    @Override
    public void close() {}
  }
}
