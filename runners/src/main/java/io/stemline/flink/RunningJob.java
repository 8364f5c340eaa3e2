package io.stemline.flink;

import io.stemline.job.progress.RunProgress;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.apache.flink.core.execution.JobClient;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A job that Flink has taken. */
public final class RunningJob {
  private static final Logger LOG = LoggerFactory.getLogger(RunningJob.class);

  /** How long a cancelled job gets to tidy up. */
  private static final Duration GRACE = Duration.ofSeconds(4);

  private static final Duration ASK_EVERY = Duration.ofSeconds(2);

  private final JobClient client;
  private final @Nullable RunProgress here;
  private volatile RunProgress.Counts reported = new RunProgress.Counts(0, 0, 0, 0, 0, 0, 0, 0);
  private CompletableFuture<?> asking = CompletableFuture.completedFuture(true);
  private long askAgainAt = System.nanoTime();

  /** {@code here} is the job's activity if it runs in this process. */
  RunningJob(JobClient client, @Nullable RunProgress here) {
    this.client = client;
    this.here = here;
  }

  public String id() {
    return client.getJobID().toString();
  }

  /** Waits for the job's end, and passes on its fault. An interrupt cancels the job. */
  public void await(Duration pause, Consumer<RunProgress.Counts> progress)
      throws InterruptedException, ExecutionException {
    CountDownLatch ended = new CountDownLatch(1);
    CompletableFuture<?> end =
        client.getJobExecutionResult().whenComplete((result, fault) -> ended.countDown());
    try {
      do {
        progress.accept(counts());
      } while (!ended.await(pause.toMillis(), TimeUnit.MILLISECONDS));
    } catch (InterruptedException e) {
      cancel(end);
      throw e;
    }
    end.get();
  }

  private RunProgress.Counts counts() {
    if (here != null) {
      return here.counts();
    }
    if (asking.isDone() && System.nanoTime() - askAgainAt > 0) {
      askAgainAt = System.nanoTime() + ASK_EVERY.toNanos();
      asking =
          client.getAccumulators().thenAccept(values -> reported = ProgressTaps.counts(values));
    }
    return reported;
  }

  private void cancel(CompletableFuture<?> end) throws InterruptedException {
    try {
      client.cancel().thenCompose(unused -> end).get(GRACE.toMillis(), TimeUnit.MILLISECONDS);
    } catch (ExecutionException | TimeoutException | IllegalStateException e) {
      LOG.debug("The cancelled job has ended or is ending", e);
    }
  }
}
