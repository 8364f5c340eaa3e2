package io.stemline.separation.engine;

import io.stemline.core.storage.Storage;
import io.stemline.separation.weights.WeightCache;
import java.util.function.Consumer;

/**
 * The resources that the networks of one engine share while they load.
 *
 * @param notices receives messages for the user
 */
record LoadContext(
    Storage storage,
    WeightCache cache,
    CorePool cores,
    MemoryBudget memory,
    Consumer<String> notices) {}
