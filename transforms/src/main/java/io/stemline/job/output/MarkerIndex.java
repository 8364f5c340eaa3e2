package io.stemline.job.output;

import com.fasterxml.jackson.core.JsonProcessingException;
import io.stemline.core.serialization.Json;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Serializable;
import java.nio.channels.Channels;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.zip.GZIPInputStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A cache of an output's markers in a few large files, which saves one request for each track. A
 * cached marker is used only if the listing shows the same version of its file. If a part is
 * missing, damaged or in a newer format, the markers are read individually.
 */
public record MarkerIndex(OutputLayout output) implements Serializable {
  private static final Logger LOG = LoggerFactory.getLogger(MarkerIndex.class);
  private static final String CURRENT = "current.json";
  private static final int FORMAT_VERSION = 1;

  private record Current(int formatVersion, List<String> parts) {}

  /** Whether the output needs an index. Local markers are as fast to read as an index. */
  public boolean isEnabled() {
    return !output.root().isLocal();
  }

  /** The parts that the last run over the full catalog wrote. */
  public List<Location> parts(Storage storage) throws IOException {
    Optional<byte[]> json = storage.read(folder().resolve(CURRENT));
    try {
      Current current = json.isEmpty() ? null : Json.MAPPER.readValue(json.get(), Current.class);
      return current == null || current.formatVersion() != FORMAT_VERSION
          ? List.of()
          : current.parts().stream().map(folder()::resolve).toList();
    } catch (JsonProcessingException e) {
      LOG.warn("The index of {} is damaged and will be ignored", output.root(), e);
      return List.of();
    }
  }

  /** Reads a part up to its end or its first error. */
  public static void read(Storage storage, Location part, Consumer<IndexedMarker> consumer) {
    try (InputStream stored = Channels.newInputStream(storage.open(part));
        BufferedReader lines =
            new BufferedReader(
                new InputStreamReader(
                    new GZIPInputStream(stored, 1 << 16), StandardCharsets.UTF_8))) {
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        consumer.accept(Json.MAPPER.readValue(line, IndexedMarker.class));
      }
    } catch (IOException e) {
      LOG.warn("Cannot read all of {}", part, e);
    }
  }

  /** Makes {@code parts} the index, and removes all other parts. */
  public void replace(Storage storage, Set<String> parts) throws IOException {
    Current current = new Current(FORMAT_VERSION, List.copyOf(parts));
    storage.write(folder().resolve(CURRENT), Json.pretty(current).getBytes(StandardCharsets.UTF_8));
    for (StoredFile file : storage.files(folder())) {
      String name = file.location().name();
      if (!name.equals(CURRENT) && !parts.contains(name)) {
        storage.delete(file.location());
      }
    }
  }

  public Location folder() {
    return output.work("index");
  }
}
