package io.stemline.pipeline;

import io.stemline.beam.steps.Workers;
import org.apache.beam.sdk.Pipeline;

/**
 * The Beam graph of one kind of job, which is built from the shared stages in {@link CatalogJob}.
 */
public interface JobGraph {
  /** Adds the graph to an empty pipeline. */
  CatalogJob.Flow addTo(Pipeline pipeline, CatalogJob job, Workers workers);
}
