package io.stemline.model;

import io.stemline.weights.WeightFile;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A model's JSON descriptor.
 *
 * @param revision rises only when the model's results change
 * @param family how samples become tensors and back
 * @param stems in the order of the net's outputs
 * @param rest the stem that takes whatever the others leave of the input, if one does
 * @param graph the ONNX file, which lies beside the descriptor
 * @param weights the file that the graph's external data is in, if it has any
 * @param host the family's own settings: chunking, and the steps around the net
 */
public record ModelDescriptor(
    int formatVersion,
    String name,
    int revision,
    String description,
    String licence,
    String family,
    int sampleRate,
    int channels,
    List<String> stems,
    @Nullable String rest,
    Graph graph,
    @Nullable WeightFile weights,
    Map<String, Object> host)
    implements Serializable {

  public static final int FORMAT_VERSION = 1;

  /** Names of models and stems become folders and files. */
  private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9_.-]{0,63}");

  /** An ONNX file and its hash. */
  public record Graph(String file, String sha256) implements Serializable {
    public Graph {
      require(file != null && sha256 != null, "graph needs a file and a sha256");
    }
  }

  public ModelDescriptor {
    require(formatVersion >= 1, "format_version is missing");
    require(isName(name), "name must be 1 to 64 letters, digits, dots, dashes or underscores");
    require(revision >= 1, "revision must be 1 or more");
    require(description != null && licence != null, "description and licence are required");
    require(family != null && host != null && graph != null, "family, host and graph are required");
    require(sampleRate >= 1000 && sampleRate <= 768_000, "sample_rate must be 1000 to 768000");
    require(channels == 1 || channels == 2, "channels must be 1 or 2");
    require(
        stems != null
            && !stems.isEmpty()
            && stems.stream().allMatch(ModelDescriptor::isName)
            && Set.copyOf(stems).size() == stems.size(),
        "stems must be a list of different names, each fit to name a file");
    require(rest == null || stems.contains(rest), "rest must be one of the stems");
  }

  /** Whether {@code text} can name a model or a stem. */
  public static boolean isName(@Nullable String text) {
    return text != null && NAME.matcher(text).matches();
  }

  private static void require(boolean condition, String otherwise) {
    if (!condition) {
      throw new IllegalArgumentException(otherwise);
    }
  }
}
