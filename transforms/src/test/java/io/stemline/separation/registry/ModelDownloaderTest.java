package io.stemline.separation.registry;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.stemline.core.error.JobException;
import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.LocalStorage;
import io.stemline.separation.engine.EngineSpec;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.Descriptors;
import io.stemline.separation.model.Model;
import io.stemline.separation.model.ModelDescriptor;
import io.stemline.separation.onnx.DeviceChoice;
import io.stemline.separation.weights.DownloadListener;
import io.stemline.separation.weights.DownloadSource;
import io.stemline.separation.weights.LoopbackServer;
import io.stemline.separation.weights.WeightCache;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.apache.beam.sdk.util.SerializableUtils;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ModelDownloaderTest {
  @TempDir Path folder;
  private final List<String> notices = new CopyOnWriteArrayList<>();
  private LoopbackServer server;
  private ModelDescriptor tiny;
  private byte[] graph;
  private byte[] otherGraph;

  @BeforeEach
  void start() throws IOException {
    server = new LoopbackServer();
    TinyModels.nanWhenLoud(folder);
    tiny = TinyModels.read(TinyModels.bands(folder)).descriptor();
    graph = Files.readAllBytes(folder.resolve("tiny-bands.onnx"));
    otherGraph = Files.readAllBytes(folder.resolve("tiny-nan.onnx"));
  }

  @AfterEach
  void stop() {
    server.close();
  }

  private Registry machine(String name) {
    WeightCache cache = new WeightCache(folder.resolve(name), Map.of("STEMLINE_DOWNLOADS", "url"));
    return new Registry(new LocalStorage(), cache, notices::add);
  }

  private ModelDownloader pulls() {
    return new ModelDownloader(machine("home"), DownloadListener.SILENT);
  }

  private Model published(String name, String url, String sha256) throws IOException {
    DownloadSource source = new DownloadSource(DownloadSource.Kind.URL, url, null, null, null);
    ModelDescriptor.Graph file =
        new ModelDescriptor.Graph(name + ".onnx", sha256, 0, 0, List.of(source));
    return write(Descriptors.with(Descriptors.with(tiny, "name", name), "graph", file));
  }

  private Model write(ModelDescriptor descriptor) throws IOException {
    return TinyModels.read(
        Files.writeString(folder.resolve(descriptor.name() + ".json"), Json.line(descriptor)));
  }

  private Model bag() throws IOException {
    published("a", server.serving("/a", graph), null);
    published("b", server.serving("/b", otherGraph), null);
    return TinyModels.read(
        Files.writeString(
            folder.resolve("bag.json"),
            """
            {"format_version": 1, "name": "bag", "revision": 1, "description": "", "licence": "",
             "family": "ensemble", "stems": ["low", "high"], "members": [
              {"model": "a.json", "weights": {"low": 1}},
              {"model": "b.json", "weights": {"high": 1}}]}
            """));
  }

  private static EngineSpec spec(Model model, String... stems) {
    return new EngineSpec(model, List.of(stems), InferenceOptions.NONE, 1, DeviceChoice.AUTO, null);
  }

  private List<Path> keptFiles() throws IOException {
    try (Stream<Path> files = Files.walk(folder.resolve("home"))) {
      return files
          .filter(file -> Files.isRegularFile(file))
          .filter(file -> !file.getFileName().toString().startsWith("."))
          .toList();
    }
  }

  @Test
  void aFileWithNoHashIsPinnedOnceAndWorkersRefuseAnyOther() throws IOException {
    AtomicReference<byte[]> served = new AtomicReference<>(graph);
    String url = server.on("/n", e -> LoopbackServer.send(e, served.get(), served.get().length));
    EngineSpec spec = spec(published("n", url, null), "low");
    assertThatThrownBy(() -> pulls().resolve(spec, true)).hasMessageContaining("models pull");
    assertThat(server.ranges).isEmpty();

    Model sent = SerializableUtils.clone(pulls().resolve(spec, false)).model();
    assertThat(sent.sha256()).isEqualTo(Sha256.of(graph));
    assertThat(sent.fetch(new LocalStorage(), machine("w1").cache(), DownloadListener.SILENT))
        .hasBinaryContent(graph);

    served.set(otherGraph);
    assertThat(pulls().resolve(spec, true).model()).isEqualTo(sent);
    assertThat(notices).singleElement().asString().contains("Warning", Sha256.of(graph));
    assertThatThrownBy(
            () -> sent.fetch(new LocalStorage(), machine("w2").cache(), DownloadListener.SILENT))
        .hasMessageContaining("the expected " + graph.length + " bytes");

    ModelRemoval.of(folder.resolve("n.json").toString(), machine("home"));
    assertThat(keptFiles()).isEmpty();
    assertThat(pulls().resolve(spec, false).model().sha256()).isEqualTo(Sha256.of(otherGraph));
  }

  @Test
  void aBagFetchesOnlyWantedNetsAndItsHashIgnoresWhatElseIsCached() throws IOException {
    Model bag = bag();
    Model before = pulls().resolve(spec(bag, "low"), false).model();
    assertThat(server.ranges).hasSize(1);
    pulls().pull(bag);
    assertThat(server.ranges).hasSize(2);
    Model after = pulls().resolve(spec(bag, "low"), false).model();
    assertThat(after.sha256()).isEqualTo(before.sha256());
    assertThat(after.behaviourSha256()).isEqualTo(before.behaviourSha256());
  }

  @Test
  void aBagsFilesAreToldApartByName() throws IOException {
    Model bag = bag();
    assertThatThrownBy(() -> pulls().importFile(bag, folder.resolve("tiny-nan.onnx")))
        .hasMessageContaining("a.onnx, b.onnx");
    pulls().importFile(bag, Files.write(folder.resolve("b.onnx"), otherGraph));
    assertThat(ModelInfo.of(bag, machine("home")).files())
        .extracting(ModelInfo.File::sha256)
        .containsExactly(null, Sha256.of(otherGraph));
    assertThat(server.ranges).isEmpty();
  }

  @Test
  void twoPullsAtOnceDownloadOnce() throws IOException {
    Model model = published("n", server.serving("/n", graph), null);
    Stream.generate(() -> CompletableFuture.runAsync(() -> pulls().pull(model)))
        .limit(2)
        .toList()
        .forEach(CompletableFuture::join);
    assertThat(server.ranges).hasSize(1);
    assertThat(ModelInfo.of(model, machine("home")).cached()).isTrue();
  }

  @ParameterizedTest
  @CsvSource({"true", "false"})
  void nothingCutOrForeignEntersTheCacheWithAHashOrWithout(boolean hashed) throws IOException {
    List<byte[]> wrong =
        List.of(
            new byte[0],
            Arrays.copyOf(graph, graph.length / 2),
            Arrays.copyOf(graph, graph.length - 6),
            "<html>Sign in</html>".getBytes(StandardCharsets.UTF_8),
            new byte[] {(byte) 0x80, 2, '}', '.'});
    for (int i = 0; i < wrong.size(); i++) {
      Model model =
          published("n", server.serving("/" + i, wrong.get(i)), hashed ? Sha256.of(graph) : null);
      assertThatThrownBy(() -> pulls().pull(model)).hasMessageContaining("Cannot get");
    }
    assertThat(keptFiles()).isEmpty();
  }

  @Test
  void aGraphOfAnotherShapeIsNotPinned() throws IOException {
    tiny = Descriptors.with(tiny, "channels", 1);
    Model model = published("n", server.serving("/n", graph), null);
    assertThatThrownBy(() -> pulls().pull(model))
        .hasMessageContainingAll("[1, 1, 64, 128]", "[any, 2, any, 128]");
    assertThat(keptFiles()).isEmpty();
  }

  @Test
  void aCutDownloadMayPassAndIsResumed() throws IOException {
    AtomicInteger cutAt = new AtomicInteger(500);
    Model model =
        published("n", server.on("/n", e -> LoopbackServer.send(e, graph, cutAt.get())), null);
    assertThat(catchThrowableOfType(JobException.class, () -> pulls().pull(model)).isTransient())
        .isTrue();
    assertThat(keptFiles()).isEmpty();
    cutAt.set(graph.length);
    pulls().pull(model);
    assertThat(server.ranges).endsWith("bytes=500-");
    assertThat(machine("home").withPins(model).sha256()).isEqualTo(Sha256.of(graph));
  }

  @ParameterizedTest
  @CsvSource({"503, true", "429, true", "0, true", "404, false", "403, false", "200, false"})
  void onlyAnOutageMayPassOnAWorker(int status, boolean mayPass) throws IOException {
    String url =
        status == 200
            ? server.serving("/n", otherGraph)
            : server.on("/n", exchange -> exchange.sendResponseHeaders(status, -1));
    if (status == 0) {
      server.close();
    }
    Model model = published("n", url, Sha256.of(graph));
    JobException fault =
        catchThrowableOfType(
            JobException.class,
            () -> model.fetch(new LocalStorage(), machine("w").cache(), DownloadListener.SILENT));
    assertThat(fault.isTransient()).as(fault.getMessage()).isEqualTo(mayPass);
  }

  @Test
  void nonCommercialWeightsSaySoOnFirstUse() throws IOException {
    pulls().resolve(spec(write(tiny), "low"), false);
    assertThat(notices).isEmpty();
    EngineSpec spec = spec(write(Descriptors.with(tiny, "non_commercial", true)), "low");
    pulls().resolve(spec, false);
    pulls().resolve(spec, false);
    assertThat(notices).singleElement().asString().contains("tiny are not for commercial use");
  }

  @Test
  void aLocalGraphThatDoesNotFitIsRefusedWithoutLoadingIt() throws IOException {
    EngineSpec spec = spec(write(Descriptors.with(tiny, "channels", 1)), "low");
    assertThatThrownBy(() -> pulls().resolve(spec, false))
        .hasMessageContainingAll("[1, 1, 64, 128]", "[any, 2, any, 128]");
  }

  @Test
  void aBuiltInNetTakesNoFileButThePublishedOne() throws IOException {
    Path bass = Files.write(folder.resolve("htdemucs_ft_bass.onnx"), graph);
    Model drums = machine("home").models().find("htdemucs_ft_drums");
    assertThatThrownBy(() -> pulls().importFile(drums, bass))
        .hasMessageContainingAll("is not htdemucs_ft_drums.onnx", "316446953 bytes");
    assertThat(keptFiles()).isEmpty();
  }
}
