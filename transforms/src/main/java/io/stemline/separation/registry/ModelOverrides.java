package io.stemline.separation.registry;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What the user says about a model that is added. It overrides all that is worked out.
 *
 * @param like a model whose family, stems and host to copy
 * @param stems the net's, in its order, and then at most one more, which takes the rest
 * @param host values as JSON, or as bare words
 */
public record ModelOverrides(
    @Nullable String name,
    @Nullable String like,
    List<String> stems,
    @Nullable String rest,
    @Nullable Integer sampleRate,
    @Nullable Boolean standardise,
    Map<String, String> host,
    @Nullable String licence,
    boolean nonCommercial) {}
