package io.stemline.separation.registry;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.core.storage.LocalStorage;
import io.stemline.separation.engine.Families;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.ModelDescriptor;
import io.stemline.separation.model.Models;
import io.stemline.separation.onnx.GraphPorts;
import io.stemline.separation.onnx.Signature;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The shapes are those of the published files. */
class ArchitectureDetectorTest {
  private static final GraphPorts.Tensor MDX = tensor("input", -1, 4, 3072, 256);
  private static final GraphPorts.Tensor MDX_OUT = tensor("output", -1, 4, 3072, 256);

  private static GraphPorts.Tensor tensor(String name, long... shape) {
    return new GraphPorts.Tensor(name, "FLOAT", Signature.Port.of(name, shape).shape());
  }

  private static GraphPorts graph(GraphPorts.Tensor in, GraphPorts.Tensor out) {
    return new GraphPorts(List.of(in), List.of(out), Map.of());
  }

  private static ModelOverrides answers(Integer rate, Map<String, String> host, String... stems) {
    return new ModelOverrides("n", null, List.of(stems), null, rate, null, host, "MIT", false);
  }

  /** The descriptor, once it is shown to fit the graph. */
  private static ModelDescriptor describe(GraphPorts graph, String md5, ModelOverrides answers)
      throws IOException {
    DescriptorBuilder draft =
        new DescriptorBuilder(answers).set("format_version", 1).set("revision", 1);
    draft.set("description", "").set("graph", Map.of("file", "n.onnx", "sha256", "0"));
    String name = graph.metadata().getOrDefault("model_name", "");
    String kind =
        new ArchitectureDetector(graph, draft).recognise(UvrModel.find(md5, name)).orElseThrow();
    ModelDescriptor descriptor = draft.finish("n.onnx", kind);
    graph.bind(Families.of(descriptor, InferenceOptions.NONE).signature(), "n.onnx");
    return descriptor;
  }

  private static void assertRunsLike(ModelDescriptor found, String builtIn) {
    ModelDescriptor known = Models.find(builtIn, new LocalStorage()).descriptor();
    assertThat(found)
        .usingRecursiveComparison()
        .comparingOnlyFields(
            "family", "sampleRate", "channels", "rest", "standardise", "runMegabytes")
        .isEqualTo(known);
    assertThat(found.netStems()).isEqualTo(known.netStems());
    assertThat(Families.of(found, InferenceOptions.NONE).settings())
        .isEqualTo(Families.of(known, InferenceOptions.NONE).settings());
  }

  @Test
  void anMdxNetIsKnownByUvrsHash() throws IOException {
    ModelDescriptor found =
        describe(graph(MDX, MDX_OUT), "55657dd70583b0fedfba5f67df11d711", answers(null, Map.of()));
    assertRunsLike(found, "UVR-MDX-NET-Inst_HQ_3");
    assertThat(found.host()).containsEntry("fft_size", 6144L).containsEntry("compensate", 1.022);
  }

  @Test
  void uvrsHashCoversTheLastTenMegabytes(@TempDir Path folder) throws IOException {
    byte[] bytes = new byte[10_240_001];
    bytes[0] = 1;
    // head -c 10240000 /dev/zero | md5sum
    assertThat(UvrModel.hashOf(Files.write(folder.resolve("n"), bytes)))
        .isEqualTo("596c35b949baf46b721744a13f76a258");
  }

  @Test
  void sherpasFftSizeIsNeverBelieved() throws IOException {
    GraphPorts known =
        new GraphPorts(
            List.of(MDX),
            List.of(MDX_OUT),
            Map.of("n_fft", "6144", "model_name", "UVR-MDX-NET-Voc_FT"));
    assertThat(describe(known, "", answers(null, Map.of())).host())
        .containsEntry("fft_size", 7680L);
    GraphPorts unknown = new GraphPorts(List.of(MDX), List.of(MDX_OUT), Map.of("n_fft", "6144"));
    assertThatThrownBy(() -> describe(unknown, "", answers(null, Map.of())))
        .hasMessageContainingAll("--host fft_size=N", "says 6144", "--stems");
    assertRunsLike(
        describe(unknown, "", answers(null, Map.of("fft_size", "7680"), "vocals", "instrumental")),
        "Kim_Vocal_2");
  }

  @Test
  void anHtDemucsNeedsNoAnswersWithItsStftInsideOrOutside() throws IOException {
    GraphPorts inside = graph(tensor("input", 1, 2, 343_980), tensor("output", 1, 6, 2, 343_980));
    assertRunsLike(describe(inside, "", answers(null, Map.of())), "htdemucs_6s");
    GraphPorts outside =
        new GraphPorts(
            List.of(tensor("a", 1, 2, 343_980), tensor("b", 1, 4, 2048, 336)),
            List.of(tensor("c", 1, 4, 4, 2048, 336), tensor("d", 1, 4, 2, 343_980)),
            Map.of());
    assertRunsLike(describe(outside, "", answers(null, Map.of())), "htdemucs");
  }

  @Test
  void aRoformerNeedsItsHopRateAndStems() throws IOException {
    GraphPorts graph = graph(tensor("spec", 1, 2050, 801, 2), tensor("mask", 1, 1, 2050, 801, 2));
    assertThatThrownBy(() -> describe(graph, "", answers(null, Map.of())))
        .hasMessageContainingAll("--host fft_hop=N", "--stems", "--sample-rate");
    assertRunsLike(
        describe(graph, "", answers(44_100, Map.of("fft_hop", "441"), "vocals", "instrumental")),
        "mel_band_roformer_kim");
  }

  @Test
  void aStreamingNetsStatesArePairedByName() throws IOException {
    GraphPorts graph =
        new GraphPorts(
            List.of(tensor("mix", 1, 257, 1, 2), tensor("g", 2, 3), tensor("h", 2, 3)),
            List.of(tensor("enh", 1, 257, 1, 2), tensor("h_out", 2, 3), tensor("g_out", 2, 3)),
            Map.of("sample_rate", "16000", "hop_length", "256", "window_type", "hann_sqrt"));
    ModelDescriptor found = describe(graph, "", answers(null, Map.of(), "speech", "noise"));
    assertRunsLike(found, "gtcrn");
    assertThat(((List<?>) found.host().get("states")).get(0).toString())
        .contains("input=g", "output=g_out");
  }

  @Test
  void anOpenUnmixIsNotTakenForASpleeter() {
    GraphPorts graph = graph(tensor("x", -1, 2, 2049, -1), tensor("y", -1, 4, 2, 2049, -1));
    ArchitectureDetector shapes =
        new ArchitectureDetector(graph, new DescriptorBuilder(answers(null, Map.of())));
    assertThat(shapes.recognise(Optional.empty())).isEmpty();
  }

  @Test
  void aMonoNetOfAnyLengthNeedsItsChunk() throws IOException {
    GraphPorts graph = graph(tensor("x", -1, -1), tensor("y", -1, 2, -1));
    assertThatThrownBy(() -> describe(graph, "", answers(8000, Map.of(), "a", "b")))
        .hasMessageContaining("--host chunk_samples=N");
    ModelOverrides given = answers(8000, Map.of("chunk_samples", "32000"), "a", "b");
    assertThat(describe(graph, "", given).channels()).isEqualTo(1);
  }
}
