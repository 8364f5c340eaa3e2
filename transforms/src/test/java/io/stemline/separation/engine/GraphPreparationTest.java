package io.stemline.separation.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import com.google.protobuf.ByteString;
import io.stemline.core.error.JobException;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.LocalStorage;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.Descriptors;
import io.stemline.separation.model.Model;
import io.stemline.separation.onnx.Device;
import io.stemline.separation.onnx.OnnxNetwork;
import io.stemline.separation.weights.WeightCache;
import io.stemline.testing.Engines;
import io.stemline.testing.Signals;
import io.stemline.testing.StoredCase;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Loads a tiny HTDemucs that was exported with its publisher's tool. */
class GraphPreparationTest {
  private static final StoredCase PUBLISHED = StoredCase.of("published", "htdemucs");
  private static final float[][] INPUT = Signals.noise(2, 700, 0.3, 1);
  private static final long GB = 1_000_000_000;

  private final List<String> notices = new ArrayList<>();
  private MemoryBudget memory = new MemoryBudget(8 * GB, GB, () -> 0);
  @TempDir Path folder;

  @Test
  void theOptimizedGraphMatchesDemucsAndKeepsThePromises() throws IOException {
    PUBLISHED.assertMatches();
    Engines.assertPromises(PUBLISHED.model(), 8000, 250);
  }

  @Test
  void aGraphIsOptimizedAndCheckedOnlyOnce() throws IOException {
    float[][] first = separate(PUBLISHED.model());
    assertThat(notices).singleElement().asString().startsWith("Checking the optimized graph");
    assertThat(cached(".onnx")).hasSize(1);

    assertThat(separate(PUBLISHED.model())).isDeepEqualTo(first);

    assertThat(notices).hasSize(1);
    assertThat(Signals.snrDb(withOriginalGraph(PUBLISHED.model()), first)).isBetween(80.0, 200.0);
  }

  @Test
  void aRewriteThatFailsItsCheckIsNotUsedAndEveryLoadSaysSo() throws IOException {
    Model model = withAnotherTransform();

    float[][] first = separate(model);
    float[][] second = separate(model);

    assertThat(first).isDeepEqualTo(withOriginalGraph(model)).isDeepEqualTo(second);
    assertThat(cached(".onnx")).isEmpty();
    assertThat(notices).hasSize(3);
    assertThat(notices.subList(1, 3))
        .allSatisfy(
            notice -> assertThat(notice).contains("runs its original graph", "60 dB are required"));
  }

  @Test
  void damagedCacheFilesAreMadeAgain() throws IOException {
    float[][] first = separate(PUBLISHED.model());
    for (String suffix : List.of(".onnx", ".json")) {
      Files.writeString(cached(suffix).get(0), "{");
      assertThat(separate(PUBLISHED.model())).isDeepEqualTo(first);
    }
    Path weights = cached(".data").get(0);
    Files.write(weights, new byte[(int) Files.size(weights)]);
    assertThat(separate(PUBLISHED.model())).isDeepEqualTo(first);
    assertThat(notices).filteredOn(notice -> notice.contains("is damaged")).hasSize(3);
  }

  @Test
  void aCacheThatCannotBeWrittenGivesTheSameStems() throws IOException {
    Path obstacle = Files.createFile(folder.resolve("prepared"));
    float[][] uncached = separate(PUBLISHED.model());
    assertThat(notices.get(0)).contains("cannot be written");

    Files.delete(obstacle);

    assertThat(uncached).isDeepEqualTo(separate(PUBLISHED.model()));
  }

  @Test
  void aModelThatDoesNotFitIsRefusedWithBothNumbers() throws IOException {
    separate(PUBLISHED.model());
    Path record = cached(".json").get(0);
    Files.writeString(
        record,
        Files.readString(record)
            .replaceAll("(\"load(ed)?_bytes\" ?: ?)\\d+", "$1" + GB)
            .replaceAll("(\"run_bytes\" ?: ?)\\d+", "$1" + 2 * GB));
    memory = new MemoryBudget(3 * GB, GB, () -> GB / 2);

    assertThatThrownBy(() -> load(PUBLISHED.model(), 2))
        .isInstanceOf(JobException.class)
        .hasMessageContainingAll("htdemucs needs at least 3000 MB", "only 2372 MB", "of 3000 MB");
  }

  @Test
  void aShortageDuringPreparationIsNotRemembered() throws IOException {
    memory = new MemoryBudget(GB, GB, () -> GB);

    assertThatThrownBy(() -> load(PUBLISHED.model(), 2))
        .isInstanceOf(JobException.class)
        .hasMessageContaining("only 0 MB");
    assertThat(cached(".json")).isEmpty();
  }

  @Test
  void aDescriptorCanReserveMoreThanWasMeasuredAndStillRuns() throws IOException {
    Model own = PUBLISHED.model();
    Model large =
        new Model(
            Descriptors.with(own.descriptor(), "run_megabytes", 9000),
            own.origin(),
            own.folder(),
            List.of());
    try (Engine engine = load(large, 12)) {
      engine.requireWorking();
      assertThat(engine.deviceReason()).contains("room for 1 of its 12 cores");
    }
  }

  /** Half of one DFT kernel is zero, so the graph only looks as if it computed an STFT. */
  private Model withAnotherTransform() throws IOException {
    Path original = PUBLISHED.folder().resolve("htdemucs.onnx");
    ModelProto.Builder model = ModelProto.parseFrom(Files.readAllBytes(original)).toBuilder();
    TensorProto.Builder kernels =
        model.getGraphBuilder().getNodeBuilderList().stream()
            .filter(node -> node.getOpType().equals("Constant"))
            .map(node -> node.getAttributeBuilder(0).getTBuilder())
            .filter(tensor -> tensor.getDimsList().equals(List.of(17L, 1L, 32L)))
            .findFirst()
            .orElseThrow();
    int half = kernels.getRawData().size() / 2;
    kernels.setRawData(
        kernels.getRawData().substring(0, half).concat(ByteString.copyFrom(new byte[half])));
    Path graph = Files.write(folder.resolve("htdemucs.onnx"), model.build().toByteArray());
    String descriptor =
        Files.readString(PUBLISHED.descriptor()).replace(Sha256.of(original), Sha256.of(graph));
    return TinyModels.read(Files.writeString(folder.resolve("htdemucs.json"), descriptor));
  }

  private Engine load(Model model, int cores) {
    WeightCache cache = new WeightCache(folder, Map.of());
    return Engine.load(
        new EngineSpec(model, InferenceOptions.NONE, cores),
        new LoadContext(new LocalStorage(), cache, new CorePool(cores), memory, notices::add));
  }

  private float[][] separate(Model model) throws IOException {
    return separateAndClose(load(model, 2));
  }

  private static float[][] withOriginalGraph(Model model) throws IOException {
    Device cpu = new Device(null, "of the test");
    EngineSpec spec = new EngineSpec(model, InferenceOptions.NONE, 1);
    Path graph = model.folder().toPath().resolve("htdemucs.onnx");
    OnnxNetwork net =
        OnnxNetwork.load(
            graph, spec.family().signature(), cpu, new OnnxNetwork.Settings(1, false, true));
    return separateAndClose(
        new NetworkEngine(
            model.descriptor(), spec.family(), net, new EngineConcurrency(cpu, 1, 1)));
  }

  private static float[][] separateAndClose(Engine engine) throws IOException {
    try (engine) {
      return Signals.drain(engine.estimate(Mixture.of(INPUT, 8000), engine.stems(), 1));
    }
  }

  private List<Path> cached(String suffix) throws IOException {
    try (Stream<Path> files = Files.walk(folder.resolve("prepared"))) {
      return files.filter(file -> file.toString().endsWith(suffix)).toList();
    }
  }
}
