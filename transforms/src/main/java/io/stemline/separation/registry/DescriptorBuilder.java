package io.stemline.separation.registry;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import io.stemline.core.error.UsageException;
import io.stemline.core.serialization.Json;
import io.stemline.separation.model.Descriptors;
import io.stemline.separation.model.ModelDescriptor;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Builds a descriptor from detected values and user overrides, and reports missing values. */
final class DescriptorBuilder {
  /** The keys that say how a network is run. */
  private static final List<String> RUN_KEYS =
      List.of(
          "family",
          "sample_rate",
          "channels",
          "stems",
          "rest",
          "net_stems",
          "standardise",
          "host",
          "run_megabytes");

  private final ObjectNode tree = Json.MAPPER.createObjectNode();
  private final Map<String, String> questions = new LinkedHashMap<>();
  private final ModelOverrides overrides;

  /** How many stems the network outputs; less than 1 if the graph does not declare it. */
  private long netStems;

  DescriptorBuilder(ModelOverrides overrides) {
    this.overrides = overrides;
  }

  DescriptorBuilder set(String key, @Nullable Object value) {
    if (value != null) {
      tree.set(key, Json.MAPPER.valueToTree(value));
    }
    return this;
  }

  DescriptorBuilder host(String key, @Nullable Object value) {
    if (value != null) {
      tree.withObjectProperty("host").set(key, Json.MAPPER.valueToTree(value));
    }
    return this;
  }

  DescriptorBuilder netStems(long count) {
    netStems = count;
    return this;
  }

  DescriptorBuilder copyAll(ModelDescriptor model) {
    tree.setAll(Json.MAPPER.<ObjectNode>valueToTree(model));
    return netStems(model.netStems().size());
  }

  DescriptorBuilder copyRunSettings(ModelDescriptor model) {
    tree.setAll(Json.MAPPER.<ObjectNode>valueToTree(model).retain(RUN_KEYS));
    return netStems(model.netStems().size());
  }

  /**
   * Sets a number in the family config to the user's value, or else to {@code known}. If there is
   * neither, {@link #finish} asks the user for it.
   *
   * @param known the detected value; less than 1 if there is none
   * @return the number, or 0
   */
  long requireNumber(String key, long known, String meaning) {
    String given = overrides.host().get(key);
    long value = given == null ? Math.max(0, known) : parse(given).asLong();
    if (value == 0) {
      ask(key, "N", meaning);
    }
    host(key, value);
    return value;
  }

  /** Records that a config key is missing, unless the user has given it. */
  void ask(String key, String label, String meaning) {
    if (!overrides.host().containsKey(key)) {
      questions.put("--host " + key + "=" + label, meaning);
    }
  }

  /** Builds the descriptor. If values are missing, the error message starts with {@code known}. */
  ModelDescriptor finish(String origin, String known) {
    set("name", overrides.name()).set("licence", overrides.licence());
    set("sample_rate", overrides.sampleRate()).set("standardise", overrides.standardise());
    set("non_commercial", overrides.nonCommercial() ? true : null);
    overrides.host().forEach((key, value) -> host(key, parse(value)));
    if (!overrides.stems().isEmpty()) {
      nameStems(overrides.stems());
    }
    set("rest", overrides.rest());
    if (!tree.has("stems")) {
      questions.put("--stems NAMES", stemsWanted());
    }
    if (!tree.has("sample_rate") && !tree.has("members")) {
      questions.put("--sample-rate HZ", "the sample rate that the model was trained at");
    }
    if (!questions.isEmpty()) {
      StringBuilder text = new StringBuilder(known + " Add it again with:");
      questions.forEach((option, why) -> text.append("\n  %-24s %s".formatted(option, why)));
      throw new UsageException(text.toString());
    }
    return Descriptors.of(tree, "of " + origin);
  }

  /** Names the network's stems. One extra name at the end is the residual stem. */
  void nameStems(List<String> stems) {
    int count = netStems < 1 ? stems.size() : (int) netStems;
    if (stems.size() != count && stems.size() != count + 1) {
      throw new UsageException(
          "--stems has %d names, but needs %s.".formatted(stems.size(), stemsWanted()));
    }
    set("stems", stems).set("net_stems", stems.subList(0, count));
    tree.remove("rest");
    if (stems.size() > 1) {
      boolean other = stems.size() == count && stems.contains("other");
      set("rest", other ? "other" : stems.get(stems.size() - 1));
    }
  }

  private String stemsWanted() {
    if (netStems == 1) {
      return "the model's output stem and the residual stem, such as vocals,instrumental";
    }
    return "the model's %sstems, in output order".formatted(netStems < 1 ? "" : netStems + " ");
  }

  private static JsonNode parse(String value) {
    try {
      JsonNode json =
          Json.MAPPER.reader(DeserializationFeature.FAIL_ON_TRAILING_TOKENS).readTree(value);
      return json.isMissingNode() ? TextNode.valueOf(value) : json;
    } catch (JsonProcessingException e) {
      return TextNode.valueOf(value);
    }
  }
}
