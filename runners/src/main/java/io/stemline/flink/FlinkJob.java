package io.stemline.flink;

import io.stemline.beam.Workers;
import io.stemline.error.Faults;
import io.stemline.error.JobException;
import io.stemline.error.UsageException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.BiConsumer;
import org.apache.beam.runners.flink.FlinkPipelineOptions;
import org.apache.beam.runners.flink.FlinkRunner;
import org.apache.beam.runners.flink.FlinkTranslation;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.options.PipelineOptionsFactory;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.core.execution.JobClient;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;

/** Submits one graph to Flink. */
public final class FlinkJob {
  private final FlinkPipelineOptions options;

  /**
   * Reads Beam's own options, such as {@code --parallelism=8}.
   *
   * @throws UsageException for one that Beam refuses
   */
  public FlinkJob(List<String> beamArguments) {
    try {
      options =
          PipelineOptionsFactory.fromArgs(beamArguments.toArray(String[]::new))
              .as(FlinkPipelineOptions.class);
    } catch (IllegalArgumentException e) {
      throw new UsageException(Faults.describe(e), e);
    }
    options.setRunner(FlinkRunner.class);
    options.setFasterCopy(true);
  }

  /** Builds the graph and starts it. */
  public JobClient submit(String name, Path scratch, BiConsumer<Pipeline, Workers> graph) {
    if (options.getParallelism() < 1) {
      options.setParallelism(Runtime.getRuntime().availableProcessors());
    }
    if (options.getMaxParallelism() < options.getParallelism()) {
      options.setMaxParallelism(options.getParallelism());
    }
    options.setJobName(name);
    Pipeline pipeline = Pipeline.create(options);
    graph.accept(pipeline, new FlinkWorkers(options.getParallelism(), options.getMaxParallelism()));
    StreamExecutionEnvironment environment = FlinkTranslation.translate(pipeline, options);
    environment.configure(Configuration.fromMap(FlinkSettings.forEveryJob()));
    environment.configure(
        Configuration.fromMap(FlinkSettings.embedded(options.getParallelism(), scratch)));
    try {
      return environment.executeAsync(name);
    } catch (Exception e) {
      throw new JobException("Flink did not take the job: " + Faults.describe(e), e);
    }
  }
}
