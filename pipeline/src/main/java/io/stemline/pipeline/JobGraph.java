package io.stemline.pipeline;

import io.stemline.beam.steps.Workers;
import java.util.List;
import org.apache.beam.sdk.Pipeline;

/**
 * The Beam graph of one kind of job, which is built from the shared stages in {@link CatalogJob}.
 */
public interface JobGraph {
  /** Adds the graph to an empty pipeline. */
  CatalogJob.Flow addTo(Pipeline pipeline, CatalogJob job, Workers workers);

  /** Warnings about the inputs as a whole, which are known before the job starts. */
  default List<String> inputWarnings() {
    return List.of();
  }
}
