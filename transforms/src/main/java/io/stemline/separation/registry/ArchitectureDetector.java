package io.stemline.separation.registry;

import io.stemline.separation.onnx.GraphPorts;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Detects a model's architecture from its tensor shapes and metadata, and fills in a descriptor.
 */
record ArchitectureDetector(GraphPorts graph, DescriptorBuilder builder) {
  private static final int MUSIC_RATE = 44_100;

  private static final int MDX_HOP = 1024;
  private static final int DEMUCS_CHUNK = 343_980;
  private static final List<String> DEMUCS_STEMS =
      List.of("drums", "bass", "other", "vocals", "guitar", "piano");
  private static final String HOP = "samples from one STFT frame to the next";
  private static final String SIZE = "the length of the STFT's window";

  /** Returns the architecture as a noun phrase, or empty if it is not recognised. */
  Optional<String> recognise(Optional<UvrModel> uvr) {
    builder.set("sample_rate", metadataInt("sample_rate") > 0 ? metadataInt("sample_rate") : null);
    // A hybrid model's waveform tensor has fewer axes than its spectrum, and may come second.
    List<Long> in = shortest(graph.inputs());
    List<Long> out = shortest(graph.outputs());
    List<Long> first = graph.inputs().get(0).shape();
    if (first.size() == 4 && first.get(1) > 1 && first.subList(2, 4).equals(List.of(1L, 2L))) {
      return streaming(first);
    }
    if (graph.inputs().size() <= 2
        && (in.size() == 2 || in.size() == 3)
        && (out.size() == 3 || out.size() == 4)) {
      return waveform(in, out);
    }
    if (graph.inputs().size() > 1 || in.size() != 4) {
      return Optional.empty();
    }
    if (in.get(1) == 4 && in.get(2) > 0 && in.get(3) > 2) {
      return mdxNet(in, out, uvr);
    }
    if (out.size() != 5 || in.get(1) < 1) {
      return Optional.empty();
    }
    return in.get(3) == 2 ? roformer(in, out) : magnitude(in, out);
  }

  private Optional<String> mdxNet(List<Long> in, List<Long> out, Optional<UvrModel> uvr) {
    builder.set("family", "spectral").set("sample_rate", MUSIC_RATE).set("channels", 2);
    builder.netStems(out.size() == 5 ? out.get(1) : 1);
    uvr.ifPresent(known -> builder.host("compensate", known.compensate()).nameStems(known.stems()));
    String caveat =
        metadataInt("n_fft") > 0
            ? "; its metadata says %d, but sherpa-onnx always writes twice the number of bins there, which may be wrong"
                .formatted(metadataInt("n_fft"))
            : "";
    long size =
        builder.requireNumber(
            "fft_size", uvr.map(UvrModel::fftSize).orElse(0), "UVR's n_fft" + caveat);
    long hop = builder.requireNumber("fft_hop", MDX_HOP, HOP);
    builder.host("bins", in.get(2)).host("layout", "planes").host("output", "spectrum");
    builder.host("zero_input_bins", 3).host("chunk_samples", hop * (in.get(3) - 1));
    builder.host("trim", size / 2);
    return Optional.of(uvr.isPresent() ? "an MDX-Net that UVR lists" : "an MDX-Net");
  }

  /** A whole spectrum has an odd number of bins, so an even number of rows is stereo. */
  private Optional<String> roformer(List<Long> in, List<Long> out) {
    int channels = in.get(1) % 2 == 0 ? 2 : 1;
    long bins = in.get(1) / channels;
    builder.set("family", "spectral").set("channels", channels).netStems(out.get(1));
    builder.host("fft_size", 2 * (bins - 1)).host("bins", bins);
    long hop =
        builder.requireNumber("fft_hop", metadataInt("hop_length"), HOP + ", often 441 or 512");
    long samples =
        in.get(2) > 0
            ? hop * (in.get(2) - 1)
            : builder.requireNumber("chunk_samples", 0, "a chunk's length");
    builder.host("chunk_samples", samples).host("layout", "interleaved").host("output", "mask");
    builder.host("overlap", 0.5).host("fade", samples / 10).host("padding", "reflect_twice");
    return Optional.of("a model that outputs complex masks, like a RoFormer");
  }

  private Optional<String> magnitude(List<Long> in, List<Long> out) {
    // The bins may come before the frames, as in Open-Unmix. Shapes do not reveal that config.
    if (in.get(3) < 1 || in.get(2) % 2 == 1) {
      return Optional.empty();
    }
    builder.set("family", "magnitude").set("channels", in.get(1)).netStems(out.get(1));
    builder.requireNumber("fft_size", 0, SIZE);
    builder.requireNumber("fft_hop", metadataInt("hop_length"), HOP);
    builder.host("bins", in.get(3));
    builder.requireNumber("chunk_frames", in.get(2), "STFT frames in a chunk");
    builder.host("mask_exponent", 2).host("high_band", "zero");
    return Optional.of("a model that outputs magnitudes, like Spleeter");
  }

  private Optional<String> waveform(List<Long> in, List<Long> out) {
    long samples = in.get(in.size() - 1);
    long channels = in.size() == 2 ? 1 : in.get(1);
    if (channels < 1) {
      return Optional.empty();
    }
    builder.set("family", "waveform").set("channels", channels).netStems(out.get(1));
    builder.requireNumber(
        "chunk_samples", samples, "the chunk length, ideally the one used in training");
    builder.host("input_rank", in.size() == 2 ? 2 : null);
    builder.host("output_rank", out.size() == 3 ? 3 : null);
    for (GraphPorts.Tensor input : graph.inputs()) {
      if (input.shape().size() == 4) {
        builder.requireNumber("fft_size", 2 * input.shape().get(2), SIZE);
      }
    }
    if (samples != DEMUCS_CHUNK || channels != 2) {
      return Optional.of("a waveform-to-waveform model");
    }
    builder.set("sample_rate", MUSIC_RATE).set("standardise", true);
    if (out.get(1) == 4 || out.get(1) == 6) {
      builder.nameStems(DEMUCS_STEMS.subList(0, out.get(1).intValue()));
    }
    return Optional.of("an HTDemucs");
  }

  private Optional<String> streaming(List<Long> frame) {
    if (graph.outputs().size() != graph.inputs().size()) {
      return Optional.empty();
    }
    List<Map<String, Object>> states = new ArrayList<>();
    for (int i = 1; i < graph.inputs().size(); i++) {
      GraphPorts.Tensor state = graph.inputs().get(i);
      String output =
          graph.outputs().stream()
              .map(GraphPorts.Tensor::name)
              .filter((state.name() + "_out")::equals)
              .findAny()
              .orElse(graph.outputs().get(i).name());
      states.add(Map.of("input", state.name(), "output", output, "shape", state.shape()));
    }
    builder.set("family", "streaming").set("channels", 1).netStems(1);
    builder.host("fft_size", 2 * (frame.get(1) - 1)).host("states", states);
    builder.requireNumber("fft_hop", metadataInt("hop_length"), HOP);
    if ("hann_sqrt".equals(graph.metadata().get("window_type"))) {
      builder.host("window", "sqrt_hann");
    } else {
      builder.ask("window", "NAME", "the STFT's window, such as sqrt_hann or hann");
    }
    return Optional.of("a streaming model, like GTCRN");
  }

  /** The integer value of a metadata key, or 0 if it has none. */
  private long metadataInt(String key) {
    String value = graph.metadata().getOrDefault(key, "");
    return value.matches("\\d{1,9}") ? Long.parseLong(value) : 0;
  }

  private static List<Long> shortest(List<GraphPorts.Tensor> tensors) {
    return tensors.stream()
        .map(GraphPorts.Tensor::shape)
        .reduce((a, b) -> b.size() < a.size() ? b : a)
        .orElseThrow();
  }
}
