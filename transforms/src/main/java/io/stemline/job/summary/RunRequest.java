package io.stemline.job.summary;

import java.io.Serializable;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a run was asked to do, as its run file records it.
 *
 * @param inputs with relative paths made absolute, so that {@code --retry-failed} finds them
 * @param options the command-line arguments that affect the stems
 * @param limit the sample size, if the run processes only a sample
 */
public record RunRequest(
    List<String> inputs,
    List<String> options,
    @Nullable Integer limit,
    FailureLimit maxFailures,
    Instant startedAt,
    Map<String, String> versions)
    implements Serializable {}
