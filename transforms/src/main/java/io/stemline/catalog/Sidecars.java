package io.stemline.catalog;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.SafeText;
import io.stemline.core.archive.ArchiveIndex;
import io.stemline.core.archive.ArchiveMember;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.Failure;
import io.stemline.core.error.TrackException;
import io.stemline.core.serialization.Json;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.CharConversionException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Reads labels from the JSON files that accompany an archive's tracks, as in WebDataset shards. */
final class Sidecars {
  private static final int MAX_BYTES = 1 << 20;

  private final ArchiveIndex index;
  private final Storage storage;
  private final Set<String> used = new HashSet<>();

  Sidecars(ArchiveIndex index, Storage storage) {
    this.index = index;
    this.storage = storage;
  }

  static boolean isSidecar(String path) {
    return path.endsWith(".json");
  }

  boolean wasUsed(ArchiveMember member) {
    return used.contains(member.path());
  }

  /** The keys of the track's sidecar. A sidecar that cannot be used adds to {@code warnings}. */
  Map<String, String> labelsOf(ArchiveMember track, List<String> warnings) {
    ArchiveMember sidecar = sidecarOf(track.path()).orElse(null);
    if (sidecar == null) {
      return Map.of();
    }
    used.add(sidecar.path());
    String problem;
    try {
      JsonNode json =
          Json.MAPPER
              .reader()
              .with(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
              .with(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
              .readTree(contentOf(sidecar));
      if (json.isObject()) {
        return labels(json);
      }
      problem = "it is not a JSON object";
    } catch (JsonProcessingException | CharConversionException e) {
      problem = "it is not valid JSON";
    } catch (IOException e) {
      problem = TrackException.fromReadError(e).failure().cause();
    }
    warnings.add(
        "the labels in the sidecar "
            + SafeText.value(sidecar.path())
            + " were not read, because "
            + problem);
    return Map.of();
  }

  /**
   * For a.b.wav, tries a.b.wav.json, a.b.json, and then a.json, because WebDataset's key ends at
   * the first dot.
   */
  private Optional<ArchiveMember> sidecarOf(String path) {
    int firstDot = path.indexOf('.', path.lastIndexOf('/') + 1);
    return Stream.of(
            path,
            FileNames.withoutExtension(path),
            firstDot < 0 ? path : path.substring(0, firstDot))
        .flatMap(key -> index.member(key + ".json").stream())
        .findFirst();
  }

  private byte[] contentOf(ArchiveMember sidecar) throws IOException {
    ByteBuffer content = sidecar.content();
    StoredFile file = sidecar.file();
    if (content != null) {
      byte[] bytes = new byte[content.limit()];
      content.get(0, bytes);
      return bytes;
    } else if (file == null) {
      Failure failure = Objects.requireNonNull(sidecar.failure());
      throw new TrackException(failure.code(), failure.cause());
    } else if (file.bytes() > MAX_BYTES) {
      throw new TrackException(ErrorCode.LIMIT_EXCEEDED, "it is larger than 1 MiB");
    }
    try (InputStream in = Channels.newInputStream(storage.open(file))) {
      return in.readAllBytes();
    }
  }

  /**
   * As in a JSON Lines manifest, a list or an object becomes its JSON text, and a missing value is
   * left out.
   */
  private static Map<String, String> labels(JsonNode json) {
    Map<String, String> labels = new LinkedHashMap<>();
    for (Map.Entry<String, JsonNode> field : json.properties()) {
      JsonNode value = field.getValue();
      String text = value.isContainerNode() ? value.toString() : value.asText();
      if (!value.isNull()
          && !text.isEmpty()
          && !(value.isDouble() && Double.isNaN(value.doubleValue()))) {
        labels.put(field.getKey(), text);
      }
    }
    return Collections.unmodifiableMap(labels);
  }
}
