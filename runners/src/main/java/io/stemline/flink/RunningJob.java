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

/** A job that has been submitted to Flink. */
public final class RunningJob {
  private static final Logger LOG = LoggerFactory.getLogger(RunningJob.class);

  /** How long a cancelled job may take to clean up. */
  private static final Duration GRACE = Duration.ofSeconds(4);

  private static final Duration POLL_INTERVAL = Duration.ofSeconds(2);

  private final JobClient client;
  private final @Nullable RunProgress localProgress;
  private volatile RunProgress.Counts reported = new RunProgress.Counts(0, 0, 0, 0, 0, 0, 0, 0);
  private CompletableFuture<?> pendingPoll = CompletableFuture.completedFuture(true);
  private long nextPollNanos = System.nanoTime();

  /** {@code localProgress} is null unless the job runs in this process. */
  RunningJob(JobClient client, @Nullable RunProgress localProgress) {
    this.client = client;
    this.localProgress = localProgress;
  }

  public String id() {
    return client.getJobID().toString();
  }

  /** Waits for the job to end, and throws if it failed. An interrupt cancels the job. */
  public void await(Duration interval, Consumer<RunProgress.Counts> progress)
      throws InterruptedException, ExecutionException {
    CountDownLatch ended = new CountDownLatch(1);
    CompletableFuture<?> end =
        client.getJobExecutionResult().whenComplete((result, error) -> ended.countDown());
    try {
      do {
        progress.accept(counts());
      } while (!ended.await(interval.toMillis(), TimeUnit.MILLISECONDS));
    } catch (InterruptedException e) {
      cancel(end);
      throw e;
    }
    end.get();
  }

  private RunProgress.Counts counts() {
    if (localProgress != null) {
      return localProgress.counts();
    }
    if (pendingPoll.isDone() && System.nanoTime() - nextPollNanos > 0) {
      nextPollNanos = System.nanoTime() + POLL_INTERVAL.toNanos();
      pendingPoll =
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
