package io.stemline.job.prune;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a run found out about orphans, as its run file records it. A track counts once for each
 * model.
 *
 * @param counted false if the catalog's listing was incomplete, so that orphans cannot be told
 * @param pruned whether {@code --prune} took effect
 * @param remainingByModel the orphans that are still in the output
 * @param examples the ids of a few orphans
 * @param refusal why {@code --prune} was refused
 */
public record OrphanReport(
    boolean counted,
    boolean pruned,
    long found,
    long removed,
    Map<String, Long> remainingByModel,
    List<String> examples,
    @Nullable String refusal) {}
