package io.stemline.flink;

import io.stemline.beam.Workers;
import io.stemline.error.Faults;
import io.stemline.error.JobException;
import io.stemline.error.UsageException;
import java.lang.reflect.Method;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.beam.runners.flink.FlinkPipelineOptions;
import org.apache.beam.runners.flink.FlinkRunner;
import org.apache.beam.runners.flink.FlinkTranslation;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.options.PipelineOptionsFactory;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.WindowedValue;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.core.execution.JobClient;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.util.CloseableIterator;
import org.slf4j.LoggerFactory;

/** Runs one graph on Flink. */
public final class FlinkJob {
  /** How long a cancelled job gets to tidy up. */
  private static final Duration GRACE = Duration.ofSeconds(4);

  /** Waits for a job's end, and shows what it likes meanwhile. */
  public interface Watcher {
    void follow(CompletableFuture<?> end) throws InterruptedException, ExecutionException;
  }

  private final FlinkPipelineOptions options;
  private final Path scratch;

  /**
   * Reads Beam's own options, such as {@code --parallelism=8}.
   *
   * @throws UsageException for one that Beam refuses
   */
  public FlinkJob(List<String> beamWords, String name, int defaultParallelism, Path scratch) {
    this.scratch = scratch;
    try {
      options =
          PipelineOptionsFactory.fromArgs(beamWords.toArray(String[]::new))
              .as(FlinkPipelineOptions.class);
    } catch (IllegalArgumentException e) {
      throw new UsageException("Beam refuses " + beamWords + ": " + Faults.describe(e), e);
    }
    if (options.isStreaming()) {
      throw new UsageException("Stemline's jobs are batch jobs, and take no --streaming.");
    }
    options.setRunner(FlinkRunner.class);
    options.setFasterCopy(true);
    if (beamWords.stream().noneMatch(word -> word.startsWith("--jobName="))) {
      options.setJobName(name);
    }
    if (options.getParallelism() < 1) {
      options.setParallelism(defaultParallelism);
    }
    options.setMaxParallelism(Math.max(options.getMaxParallelism(), options.getParallelism()));
  }

  /** Beam's options by name, each with whether it is a flag that needs no value. */
  public static Map<String, Boolean> beamOptions() {
    Map<String, Boolean> names = new TreeMap<>();
    for (Method setter : FlinkPipelineOptions.class.getMethods()) {
      String name = setter.getName();
      if (name.startsWith("set") && setter.getParameterCount() == 1) {
        Class<?> type = setter.getParameterTypes()[0];
        names.put(
            "--" + Character.toLowerCase(name.charAt(3)) + name.substring(4),
            type == boolean.class || type == Boolean.class);
      }
    }
    return names;
  }

  /** Runs a graph to its end. An interrupt cancels the job. */
  public void run(BiConsumer<Pipeline, Workers> graph, Watcher watcher)
      throws InterruptedException, ExecutionException {
    Pipeline pipeline = Pipeline.create(options);
    graph.accept(pipeline, new FlinkWorkers(options.getParallelism(), options.getMaxParallelism()));
    JobClient job = start(translate(pipeline));
    CompletableFuture<?> end = job.getJobExecutionResult();
    try {
      watcher.follow(end);
    } catch (InterruptedException e) {
      cancel(job, end);
      throw e;
    }
  }

  /** Runs a graph, and streams what comes out of it to this process. */
  public <T> void collect(Function<Pipeline, PCollection<T>> graph, Consumer<T> consumer)
      throws Exception {
    Pipeline pipeline = Pipeline.create(options);
    Tap<T> tap = Tap.on("Collect", graph.apply(pipeline));
    StreamExecutionEnvironment environment = translate(pipeline);
    try (CloseableIterator<WindowedValue<T>> values = tap.in(environment).collectAsync()) {
      start(environment);
      values.forEachRemaining(value -> consumer.accept(value.getValue()));
    }
  }

  private StreamExecutionEnvironment translate(Pipeline pipeline) {
    StreamExecutionEnvironment environment = FlinkTranslation.translate(pipeline, options);
    environment.configure(Configuration.fromMap(FlinkSettings.forEveryJob()));
    environment.configure(
        Configuration.fromMap(FlinkSettings.embedded(options.getParallelism(), scratch)));
    return environment;
  }

  private JobClient start(StreamExecutionEnvironment environment) {
    try {
      return environment.executeAsync(options.getJobName());
    } catch (Exception e) {
      throw new JobException("Flink did not take the job: " + Faults.describe(e), e);
    }
  }

  private static void cancel(JobClient job, CompletableFuture<?> end) throws InterruptedException {
    try {
      job.cancel().thenCompose(unused -> end).get(GRACE.toMillis(), TimeUnit.MILLISECONDS);
    } catch (ExecutionException | TimeoutException | IllegalStateException e) {
      LoggerFactory.getLogger(FlinkJob.class).debug("The cancelled job has ended or is ending", e);
    }
  }
}
