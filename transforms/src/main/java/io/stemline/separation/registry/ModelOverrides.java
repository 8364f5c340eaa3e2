package io.stemline.separation.registry;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The options of {@code models add}. They override the values detected from the graph.
 *
 * @param like a model whose family, stems and family config are copied
 * @param stems the network's stems in output order, optionally followed by the residual stem
 * @param host family config values, as JSON or as unquoted strings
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
