package io.stemline.separation.engine;

import io.stemline.core.error.Exceptions;
import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Sha256;
import io.stemline.separation.family.Family;
import io.stemline.separation.model.ModelDescriptor;
import io.stemline.separation.onnx.OnnxFile;
import io.stemline.separation.onnx.OnnxNetwork;
import io.stemline.separation.onnx.OnnxRuntime;
import io.stemline.separation.onnx.Tensors;
import io.stemline.separation.optimizer.Optimizer;
import io.stemline.separation.weights.WorkFolder;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import org.jspecify.annotations.Nullable;

/**
 * The work that is done once for a graph on the CPU: it is optimized, the result is checked against
 * the original, and the memory of the graph that will run is measured.
 *
 * @param folder keeps the result
 */
record GraphPreparation(
    ModelDescriptor model,
    Family family,
    int batchSize,
    Path original,
    LoadContext context,
    WorkFolder folder) {

  /** Returns what the folder holds, after preparing the graph if need be. */
  PreparedGraph get() throws IOException {
    Optional<PreparedGraph> cached = stored();
    if (cached.isPresent()) {
      return cached.get();
    }
    folder.exclusively(
        () -> {
          // Another process may have held the lock, and done the work.
          if (stored().isEmpty()) {
            if (Files.deleteIfExists(recordFile())) {
              context
                  .notices()
                  .accept("Note: the cached graph of %s is damaged.".formatted(model.name()));
            }
            folder.put(key() + ".json", Json.pretty(prepare()).getBytes(StandardCharsets.UTF_8));
          }
        });
    return stored().orElseThrow(() -> new IOException(recordFile() + " cannot be read back"));
  }

  Path optimizedFile() {
    return folder.path().resolve(key() + ".onnx");
  }

  Path recordFile() {
    return folder.path().resolve(key() + ".json");
  }

  /**
   * The settings for the original graph.
   *
   * @param needsOptimizing whether the optimizer tried to rewrite it, so that it is probably large
   */
  OnnxNetwork.Settings originalSettings(int threads, boolean needsOptimizing) throws IOException {
    boolean fold = OnnxFile.read(original).scatters() <= OnnxFile.MOST_FOLDED_SCATTERS;
    return new OnnxNetwork.Settings(threads, fold, !needsOptimizing);
  }

  /** The graph's own hash is the name of the folder. */
  private String key() {
    String run = Json.line(List.of(family.signature(), batchSize, isOptimizable()));
    return "onnxruntime-%s-v%d-%s"
        .formatted(OnnxRuntime.version(), Optimizer.VERSION, Sha256.of(run).substring(0, 12));
  }

  /** Graphs with external weights, such as Stemline's own Spleeters, are run as they are. */
  private boolean isOptimizable() {
    return batchSize == 1
        && model.weights() == null
        && family.hasFixedShapes()
        && !family.isStateful();
  }

  private Optional<PreparedGraph> stored() throws IOException {
    Optional<PreparedGraph> found = PreparedGraph.read(recordFile());
    if (found.isEmpty() || !found.get().isOptimized()) {
      return found;
    }
    boolean intact =
        found.get().optimizedBytes() == sizeOf(optimizedFile())
            && found.get().optimizedCrc32() == crc32Of(optimizedFile());
    return intact ? found : Optional.empty();
  }

  private PreparedGraph prepare() throws IOException {
    try {
      boolean optimizable = isOptimizable() && OnnxFile.read(original).dataFiles().isEmpty();
      Optional<PreparedGraph> optimized = optimizable ? optimize() : Optional.empty();
      return optimized.isPresent() ? optimized.get() : measureOriginal(null);
    } catch (MemoryBudget.ShortageException | CancellationException e) {
      throw e;
    } catch (RuntimeException e) {
      // If the original graph is the cause, measuring it fails too, and says why.
      return measureOriginal("optimizing it failed (%s)".formatted(Exceptions.describe(e)));
    }
  }

  /** Empty if there is nothing to optimize. */
  private Optional<PreparedGraph> optimize() throws IOException {
    Optimizer optimizer = new Optimizer(original, family.signature());
    Optional<Family> hybrid = optimizer.denseStftSize().flatMap(family::withExternalStft);
    hybrid.ifPresent(found -> optimizer.removeStft(found.signature()));
    Path draft = folder.newScratch().resolve(optimizedFile().getFileName());
    if (!optimizer.write(draft, folder.newScratch())) {
      return Optional.empty();
    }
    context
        .notices()
        .accept(
            "Checking the optimized graph of %s against the original. This happens once, and may take a few minutes."
                .formatted(model.name()));
    SelfCheck check = new SelfCheck(model, family);
    Family rewritten = hybrid.orElse(family);
    int threads = context.cores().count();
    MemoryFootprint footprint =
        trial(draft)
            .run(
                draft,
                rewritten.signature(),
                new OnnxNetwork.Settings(threads, true, true),
                network -> check.separate(rewritten, network));
    String subject = "The one-time check of %s against its original graph".formatted(model.name());
    // The runtime holds the weights twice while it parses them.
    context.memory().requireRoom(subject, new MemoryFootprint(2 * Files.size(original), 0, 0));
    new MemoryProbe(context.memory(), subject, optimizer.largestTensorBytes())
        .run(
            original,
            family.signature(),
            originalSettings(threads, true),
            network -> check.separate(family, network));
    Optional<String> rejection = check.rejection(optimizer.correctsRounding());
    if (rejection.isPresent()) {
      return Optional.of(measureOriginal(rejection.get()));
    }
    long bytes = sizeOf(draft);
    long crc32 = crc32Of(draft);
    WorkFolder.publish(Optimizer.dataFile(draft), Optimizer.dataFile(optimizedFile()));
    WorkFolder.publish(draft, optimizedFile());
    Integer fftSize = hybrid.isPresent() ? optimizer.denseStftSize().orElseThrow() : null;
    return Optional.of(
        new PreparedGraph(PreparedGraph.FORMAT_VERSION, footprint, bytes, crc32, fftSize, null));
  }

  private PreparedGraph measureOriginal(@Nullable String rejection) throws IOException {
    MemoryFootprint footprint =
        trial(original)
            .run(
                original,
                family.signature(),
                originalSettings(context.cores().count(), rejection != null),
                network -> network.run(new Tensors(family.signature(), batchSize)));
    return new PreparedGraph(PreparedGraph.FORMAT_VERSION, footprint, 0, 0, null, rejection);
  }

  /** A load cannot be stopped, so there must be room for the weights before it begins. */
  private MemoryProbe trial(Path graph) {
    String subject = "The model " + model.name();
    long weightBytes = sizeOf(graph) + (model.weights() == null ? 0 : model.weights().bytes());
    context.memory().requireRoom(subject, new MemoryFootprint(weightBytes, 0, 0));
    return new MemoryProbe(context.memory(), subject, 0);
  }

  private static long crc32Of(Path graph) throws IOException {
    CRC32 crc = new CRC32();
    for (Path file : List.of(graph, Optimizer.dataFile(graph))) {
      try (InputStream in = new CheckedInputStream(Files.newInputStream(file), crc)) {
        in.transferTo(OutputStream.nullOutputStream());
      }
    }
    return crc.getValue();
  }

  /** A missing file counts as empty. */
  private static long sizeOf(Path graph) {
    return graph.toFile().length() + Optimizer.dataFile(graph).toFile().length();
  }
}
