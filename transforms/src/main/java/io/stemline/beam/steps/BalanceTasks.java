package io.stemline.beam.steps;

import io.stemline.job.Task;
import io.stemline.job.plan.TaskBalancer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.VarIntCoder;
import org.apache.beam.sdk.transforms.Combine;
import org.apache.beam.sdk.transforms.Count;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionView;

/**
 * Sends each worker about the same duration of audio. A plain shuffle would balance only the number
 * of tracks, and workers do not steal work from each other.
 */
final class BalanceTasks
    extends PTransform<PCollection<Task>, PCollection<KV<Integer, Iterable<Task>>>> {
  private static final long serialVersionUID = 1L;

  /**
   * Tasks are balanced in rounds of about this size, because one worker holds a round in memory.
   */
  private static final long ROUND_TASKS = 20_000;

  private final Workers workers;

  BalanceTasks(Workers workers) {
    this.workers = workers;
  }

  @Override
  public PCollection<KV<Integer, Iterable<Task>>> expand(PCollection<Task> tasks) {
    Coder<KV<Integer, Task>> keyed = KvCoder.of(VarIntCoder.of(), tasks.getCoder());
    PCollectionView<Long> count =
        tasks.apply(Combine.globally(Count.<Task>combineFn()).asSingletonView());
    return tasks
        .apply("KeyByRound", ParDo.of(new KeyByRoundFn(count)).withSideInputs(count))
        .setCoder(keyed)
        .apply("GroupByRound", GroupByKey.create())
        .apply("AssignToWorkers", ParDo.of(new AssignToWorkersFn(workers)))
        .setCoder(keyed)
        .apply("GroupByWorker", GroupByKey.create());
  }

  static final class KeyByRoundFn extends DoFn<Task, KV<Integer, Task>> {
    private static final long serialVersionUID = 1L;

    private final PCollectionView<Long> count;

    KeyByRoundFn(PCollectionView<Long> count) {
      this.count = count;
    }

    @ProcessElement
    public void key(ProcessContext context) {
      int rounds = (int) (context.sideInput(count) / ROUND_TASKS + 1);
      Task task = context.element();
      context.output(KV.of(Math.floorMod(task.trackId().hashCode(), rounds), task));
    }
  }

  static final class AssignToWorkersFn
      extends DoFn<KV<Integer, Iterable<Task>>, KV<Integer, Task>> {
    private static final long serialVersionUID = 1L;

    private final Workers workers;

    AssignToWorkersFn(Workers workers) {
      this.workers = workers;
    }

    @ProcessElement
    public void assign(
        @Element KV<Integer, Iterable<Task>> round, OutputReceiver<KV<Integer, Task>> out) {
      List<Task> tasks = JobFn.listOf(round.getValue());
      Map<Integer, Integer> keys = new HashMap<>();
      BiConsumer<Integer, Task> send =
          (worker, task) ->
              out.output(
                  KV.of(keys.computeIfAbsent(worker, w -> workers.keyOf(w, round.getKey())), task));
      // Each model is balanced separately, because models differ in speed.
      int first = round.getKey();
      for (List<Task> ofModel :
          tasks.stream().collect(Collectors.groupingBy(Task::modelId)).values()) {
        TaskBalancer.assign(ofModel, workers.count(), first++, send);
      }
    }
  }
}
