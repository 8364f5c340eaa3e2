package io.stemline.separation.family.spectral;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.stemline.audio.dsp.ArrayStream;
import io.stemline.audio.dsp.Chunk;
import io.stemline.audio.dsp.Chunker;
import io.stemline.audio.dsp.Stitcher;
import io.stemline.core.error.UsageException;
import io.stemline.core.serialization.Json;
import io.stemline.separation.engine.Families;
import io.stemline.separation.family.Family;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.Model;
import io.stemline.separation.model.ModelDescriptor;
import io.stemline.separation.onnx.Device;
import io.stemline.separation.onnx.Network;
import io.stemline.separation.onnx.OnnxNetwork;
import io.stemline.separation.onnx.Tensors;
import io.stemline.testing.Engines;
import io.stemline.testing.Signals;
import io.stemline.testing.StoredCase;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class SpectralFamilyTest {
  private static final StoredCase MDX = StoredCase.of("mdx", "trimmed");
  private static final StoredCase ROFORMER = StoredCase.of("roformer", "band-split");
  private static final StoredCase BANDIT = StoredCase.of("bandit", "cinema");
  private static final InferenceOptions DENOISE = new InferenceOptions(null, null, null, true);

  static List<StoredCase> nets() {
    return List.of(MDX, ROFORMER, BANDIT);
  }

  @ParameterizedTest
  @MethodSource("nets")
  void aNetGivesWhatItsReferenceCodeGave(StoredCase net) throws IOException {
    net.assertMatches();
  }

  @ParameterizedTest
  @MethodSource("nets")
  void aNetKeepsThePromises(StoredCase net) throws IOException {
    ModelDescriptor descriptor = net.model().descriptor();
    Engines.assertPromises(
        net.model(),
        descriptor.sampleRate(),
        Families.of(descriptor, InferenceOptions.NONE).chunks().frames());
  }

  @ParameterizedTest
  @MethodSource("nets")
  void anExportedGraphAnswersInABatchAsItDoesAlone(StoredCase stored) {
    Family family = Families.of(stored.model().descriptor(), InferenceOptions.NONE);
    Tensors alone = new Tensors(family.signature(), 1);
    Tensors batch = new Tensors(family.signature(), 2);
    int size = alone.input(0).capacity();
    Random random = new Random(1);
    for (int i = 0; i < 2 * size; i++) {
      batch.input(0).put(i, random.nextFloat() - 0.5f);
    }
    alone.input(0).put(0, batch.input(0), size, size);
    try (Network net =
        OnnxNetwork.load(
            stored.folder().resolve(stored.name() + ".onnx"),
            family.signature(),
            new Device(null, "of the test"))) {
      net.run(alone);
      net.run(batch);
    }
    float[][] expected = new float[1][alone.output(0).capacity()];
    float[][] second = new float[1][expected[0].length];
    alone.output(0).get(0, expected[0]);
    batch.output(0).get(second[0].length, second[0]);

    assertThat(Signals.snrDb(expected, second)).isGreaterThan(80);
  }

  @Test
  void denoisingGivesWhatUvrsGaveAndIsAnotherSetting() throws IOException {
    StoredCase denoised = StoredCase.of("mdx", "denoised");
    Model model = denoised.model();

    assertThat(denoised.agreementDb(model, DENOISE)).isGreaterThan(60);
    assertThat(denoised.agreementDb(model, InferenceOptions.NONE)).isLessThan(20);
    assertThat(Families.of(model.descriptor(), DENOISE).settings())
        .isNotEqualTo(Families.of(model.descriptor(), InferenceOptions.NONE).settings());
  }

  @Test
  void aWrongHostDoesNotMatch() throws IOException {
    assertThat(agreementDb(MDX, Map.of("trim", 0))).isLessThan(40);
    assertThat(agreementDb(MDX, Map.of("zero_input_bins", 0))).isLessThan(40);
    assertThat(agreementDb(ROFORMER, Map.of("fade", 200))).isLessThan(60);
    assertThat(agreementDb(ROFORMER, Map.of("padding", "reflect"))).isLessThan(60);
    assertThat(agreementDb(BANDIT, Map.of("padding", "zero"))).isLessThan(60);
  }

  @ParameterizedTest
  @CsvSource({"7680, 0, 0", "6144, 0.25, 0", "5120, 0.9, 0", "5120, 0, 9000", "6144, 0.0001, 1"})
  void aNetThatChangesNothingGivesTheTrackBack(int size, double overlap, int shift)
      throws IOException {
    Map<String, Object> host =
        Map.of(
            "fft_size",
            size,
            "fft_hop",
            1024,
            "bins",
            size / 2 + 1,
            "chunk_samples",
            15 * 1024,
            "trim",
            size / 2,
            "zero_input_bins",
            0,
            "normalise",
            "window",
            "compensate",
            1);
    Family family = Families.of(with(MDX, host), new InferenceOptions(null, overlap, null, null));
    Family.ChunkSeparator separator = family.newSeparator(new Unchanged());
    float[][] track = Signals.noise(2, 20_011, 0.5, size);
    Chunker chunker = new Chunker(new ArrayStream(track), family.chunks().shifted(shift));
    Stitcher.Source chunks =
        new Stitcher.Source() {
          @Override
          public @Nullable Chunk next() throws IOException {
            Chunk chunk = chunker.next();
            return chunk == null ? null : separator.separate(chunk, List.of(0));
          }

          @Override
          public void close() {}
        };

    float[][] rebuilt = Signals.drain(new Stitcher(chunks, family.chunks().shifted(shift), 2));

    assertThat(Signals.snrDb(track, rebuilt)).isGreaterThan(100);
  }

  @Test
  void optionsThatANetCannotHonourAreRefused() {
    ModelDescriptor masks = ROFORMER.model().descriptor();

    assertThatThrownBy(() -> Families.of(masks, DENOISE)).hasMessageContaining("--denoise");
    assertThatThrownBy(() -> Families.of(masks, new InferenceOptions(null, null, 1, null)))
        .hasMessageContaining("--wiener");
    assertThatThrownBy(() -> Families.of(masks, new InferenceOptions(5.0, null, null, null)))
        .hasMessageContaining("--segment");
  }

  @ParameterizedTest
  @ValueSource(strings = {"fft_hop", "bins", "zero_input_bins", "chunk_samples", "trim", "overlap"})
  void aValueOutOfRangeIsRefusedByItsKey(String key) {
    assertThatThrownBy(
            () -> Families.of(with(MDX, Map.of(key, Integer.MAX_VALUE)), InferenceOptions.NONE))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining(key);
  }

  private static double agreementDb(StoredCase net, Map<String, Object> host) throws IOException {
    Model model = net.model();
    return net.agreementDb(
        new Model(with(net, host), model.origin(), model.folder(), List.of()),
        InferenceOptions.NONE);
  }

  private static ModelDescriptor with(StoredCase net, Map<String, Object> host) throws IOException {
    ObjectNode tree = (ObjectNode) Json.MAPPER.readTree(net.descriptor().toFile());
    ((ObjectNode) tree.get("host")).setAll(Json.MAPPER.<ObjectNode>valueToTree(host));
    return Json.MAPPER.treeToValue(tree, ModelDescriptor.class);
  }

  private static final class Unchanged implements Network {
    @Override
    public void run(Tensors tensors) {
      tensors.output(0).put(0, tensors.input(0), 0, tensors.input(0).capacity());
    }

    @Override
    public void close() {}
  }
}
