package io.stemline.separation;

import io.stemline.storage.Storage;
import io.stemline.weights.WeightCache;
import java.util.function.Consumer;

/**
 * What the networks of one engine share while they load.
 *
 * @param notices takes lines for the user
 */
record LoadContext(
    Storage storage,
    WeightCache cache,
    Cores cores,
    MemoryBudget memory,
    Consumer<String> notices) {}
