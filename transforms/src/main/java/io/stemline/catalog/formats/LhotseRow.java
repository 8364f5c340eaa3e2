package io.stemline.catalog.formats;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.stemline.catalog.names.SafeText;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/** A Lhotse recording or cut, converted to the standard columns. */
final class LhotseRow {
  private static final Set<String> PLAIN_CUTS = Set.of("MonoCut", "MultiCut", "Cut");
  private static final String SAVE = "; write the audio to files with CutSet.save_audios";
  private static final double TOLERANCE_S = 1e-3;

  private final ObjectNode fields = JsonNodeFactory.instance.objectNode();
  private final List<String> warnings = new ArrayList<>();
  private @Nullable String error;

  private LhotseRow(JsonNode id) {
    fields.put("uri", "").set("id", id);
  }

  /** Empty if the object is not a recording or a cut. */
  static Optional<LhotseRow> of(JsonNode object) {
    if (!object.has("id")) {
      return Optional.empty();
    }
    LhotseRow row = new LhotseRow(object.get("id"));
    if (object.path("type").asText().endsWith("Cut")) {
      row.readCut(object);
    } else if (object.path("sources").isArray() && object.has("sampling_rate")) {
      row.readSource(object, Set.of());
    } else {
      return Optional.empty();
    }
    return Optional.of(row);
  }

  /** Whether an object without an input is a supervision, which only refers to a recording. */
  static boolean isSupervision(JsonNode object) {
    return Stream.of("id", "recording_id", "start", "duration").allMatch(object::has);
  }

  ObjectNode fields() {
    return fields;
  }

  List<String> warnings() {
    return List.copyOf(warnings);
  }

  /** Why the row cannot be read as Lhotse would read it, as a clause. */
  Optional<String> error() {
    return Optional.ofNullable(error);
  }

  private void readCut(JsonNode cut) {
    String type = cut.path("type").asText();
    JsonNode recording = cut.path("recording");
    if (!PLAIN_CUTS.contains(type)) {
      error = "the cut has the type " + SafeText.value(type) + ", which is not supported" + SAVE;
    } else if (!recording.isObject()) {
      error = "the cut has no recording; use a manifest that was written with its recordings";
    } else if (!cut.path("start").isNumber()
        || !cut.path("duration").isNumber()
        || channels(cut.path("channel")).isEmpty()) {
      error = "the cut needs a start, a duration and a channel, each as a number";
    } else {
      fields.set("offset_s", cut.get("start"));
      fields.set("duration_s", cut.get("duration"));
      fields.set("recording_id", recording.get("id"));
      readSource(recording, channels(cut.path("channel")));
      readSupervisions(cut);
      cut.path("custom")
          .properties()
          .forEach(field -> fields.set("custom." + field.getKey(), field.getValue()));
    }
  }

  /** Finds the one file that has exactly the {@code wanted} channels. Empty means all channels. */
  private void readSource(JsonNode recording, Set<Integer> wanted) {
    List<JsonNode> sources =
        items(recording.path("sources"))
            .filter(
                source ->
                    wanted.isEmpty()
                        || channels(source.path("channels")).stream().anyMatch(wanted::contains))
            .toList();
    if (sources.size() != 1) {
      error =
          sources.isEmpty()
              ? "the recording has no source for the channels that are needed; add one"
              : "the channels are in %s separate sources; use one cut for each source, or save them as one file"
                  .formatted(sources.size());
      return;
    }
    JsonNode source = sources.get(0);
    String type = source.path("type").asText();
    if (!type.equals("file")) {
      // The source is not quoted, because a command or a URL may contain a secret.
      error =
          type.equals("command")
              ? "the source is a command, and Stemline never runs commands from a manifest" + SAVE
              : "the source has the type " + SafeText.value(type) + " instead of file" + SAVE;
      return;
    }
    fields.set("uri", source.get("source"));
    Set<Integer> stored = channels(source.path("channels"));
    Set<Integer> used = wanted.isEmpty() ? channels(recording.path("channel_ids")) : wanted;
    if (!recording.path("transforms").isEmpty()) {
      String first = recording.path("transforms").path(0).path("name").asText();
      error =
          "the recording has the transform "
              + SafeText.value(first)
              + ", which cannot be applied"
              + SAVE;
    } else if (!used.isEmpty() && !used.equals(stored)) {
      error =
          "it selects the channels %s of a file with the channels %s, and only whole files can be read%s"
              .formatted(SafeText.plain(used.toString()), SafeText.plain(stored.toString()), SAVE);
    }
  }

  private void readSupervisions(JsonNode cut) {
    List<JsonNode> supervisions =
        items(cut.path("supervisions"))
            .sorted(Comparator.comparingDouble(item -> item.path("start").asDouble()))
            .toList();
    fields.put("text", texts(supervisions, "text").collect(Collectors.joining(" ")));
    for (String label : List.of("speaker", "language", "gender")) {
      fields.put(label, texts(supervisions, label).distinct().collect(Collectors.joining(", ")));
    }
    double durationS = cut.path("duration").asDouble();
    if (supervisions.stream().anyMatch(item -> item.has("text") && overhangs(item, durationS))) {
      warnings.add("a supervision extends beyond the cut, so the text may have extra words");
    }
  }

  /** A supervision's times are relative to the start of its cut. */
  private static boolean overhangs(JsonNode supervision, double cutDurationS) {
    double startS = supervision.path("start").asDouble();
    double endS = startS + supervision.path("duration").asDouble();
    return startS < -TOLERANCE_S || endS > cutDurationS + TOLERANCE_S;
  }

  private static Stream<String> texts(List<JsonNode> supervisions, String key) {
    return supervisions.stream()
        .filter(item -> item.hasNonNull(key))
        .map(item -> item.path(key).asText())
        .filter(text -> !text.isEmpty());
  }

  private static Set<Integer> channels(JsonNode value) {
    return (value.isArray() ? items(value) : Stream.of(value))
        .filter(JsonNode::isInt)
        .map(JsonNode::intValue)
        .collect(Collectors.toCollection(TreeSet::new));
  }

  private static Stream<JsonNode> items(JsonNode array) {
    return StreamSupport.stream(array.spliterator(), false);
  }
}
