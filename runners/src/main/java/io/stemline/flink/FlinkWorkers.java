package io.stemline.flink;

import io.stemline.beam.steps.Workers;
import io.stemline.core.error.JobException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.beam.runners.flink.adapter.FlinkKey;
import org.apache.beam.sdk.coders.VarIntCoder;
import org.apache.flink.runtime.execution.SuppressRestartsException;
import org.apache.flink.runtime.state.KeyGroupRangeAssignment;

/** Flink's subtasks, and the hashing by which it sends a key to one of them. */
record FlinkWorkers(int count, int maxParallelism) implements Workers {
  /**
   * A task's thread has a name like {@code Step (3/8)#0}. Beam gives a DoFn no other way to find
   * its subtask.
   */
  private static final Pattern SUBTASK = Pattern.compile("\\((\\d+)/\\d+\\)#\\d+$");

  @Override
  public int keyOf(int worker, int round) {
    int skipped = 0;
    for (int key = 0; ; key++) {
      int subtask =
          KeyGroupRangeAssignment.assignKeyToParallelOperator(
              FlinkKey.of(key, VarIntCoder.of()), maxParallelism, count);
      if (subtask == worker && skipped++ == round) {
        return key;
      }
    }
  }

  @Override
  public int current() {
    Matcher name = SUBTASK.matcher(Thread.currentThread().getName());
    if (!name.find()) {
      throw new IllegalStateException("not a Flink task's thread: " + Thread.currentThread());
    }
    return Integer.parseInt(name.group(1)) - 1;
  }

  @Override
  public RuntimeException nonRetryable(JobException error) {
    return new SuppressRestartsException(error);
  }
}
