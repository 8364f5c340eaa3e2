package org.apache.beam.runners.flink;

import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.util.construction.SplittableParDo;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;

/**
 * Stemline's door into Beam's Flink runner, and no API. {@code FlinkRunner} translates and executes
 * in one step, which leaves a job no moment to set Flink's options for itself, and no handle to
 * cancel with. The class that only translates is package-private, hence this package.
 */
public final class FlinkTranslation {
  private FlinkTranslation() {}

  /** Translates a batch pipeline as {@code FlinkRunner} would, and stops short of running it. */
  public static StreamExecutionEnvironment translate(
      Pipeline pipeline, FlinkPipelineOptions options) {
    SplittableParDo.convertReadBasedSplittableDoFnsToPrimitiveReadsIfNecessary(pipeline);
    FlinkPipelineExecutionEnvironment translation = new FlinkPipelineExecutionEnvironment(options);
    translation.translate(pipeline);
    return translation.getStreamExecutionEnvironment();
  }
}
