package io.stemline.separation.model;

import static com.fasterxml.jackson.annotation.JsonInclude.Include.NON_DEFAULT;
import static io.stemline.separation.DescriptorChecks.require;

import com.fasterxml.jackson.annotation.JsonInclude;
import io.stemline.separation.weights.CheckpointDetector;
import io.stemline.separation.weights.DownloadSource;
import io.stemline.separation.weights.WeightFile;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A model's JSON descriptor.
 *
 * @param revision increases only when the model's results change
 * @param nonCommercial whether the licence of the weights forbids commercial use
 * @param checked how Stemline was compared with the authors' code for this model; null if not
 * @param family the type of pre- and post-processing, or {@code ensemble}
 * @param rest the residual stem, which is the mixture minus the other stems; null if there is none
 * @param netStems the stems that the network outputs, in order; by default, all of {@code stems}
 * @param standardise whether the track is scaled to mean 0 and standard deviation 1, as in Demucs
 * @param runMegabytes the least memory to reserve for each run; 0 to rely on the measurement
 * @param graph the ONNX file; an ensemble has none
 * @param weights the file that the graph's external data is in, if it has any
 * @param host the family's configuration: chunking, pre-processing and post-processing
 * @param members the models that an ensemble averages
 */
public record ModelDescriptor(
    int formatVersion,
    String name,
    int revision,
    String description,
    String licence,
    @JsonInclude(NON_DEFAULT) boolean nonCommercial,
    @Nullable PublishedSdr publishedSdr,
    @Nullable Checked checked,
    String family,
    @JsonInclude(NON_DEFAULT) int sampleRate,
    @JsonInclude(NON_DEFAULT) int channels,
    List<String> stems,
    @Nullable String rest,
    List<String> netStems,
    @JsonInclude(NON_DEFAULT) boolean standardise,
    @JsonInclude(NON_DEFAULT) int runMegabytes,
    @Nullable Graph graph,
    @Nullable WeightFile weights,
    @JsonInclude(NON_DEFAULT) Map<String, Object> host,
    @JsonInclude(NON_DEFAULT) List<Member> members)
    implements Serializable {

  public static final int FORMAT_VERSION = 1;

  private static final String ENSEMBLE = "ensemble";

  /** Names of models and stems become folders and files. */
  private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9_.-]{0,63}");

  /** The weights with which Stemline's stems were compared with those of the authors' code. */
  public enum Checked {
    TRAINED,
    RANDOM
  }

  /** Published signal-to-distortion ratios, in dB by stem, and the source of the measurement. */
  public record PublishedSdr(Map<String, Double> db, String source) implements Serializable {
    public PublishedSdr {
      require(
          db != null && !db.isEmpty() && !db.containsValue(null) && source != null,
          "published_sdr needs db, by stem, and a source");
    }
  }

  /**
   * An ONNX file. It is in the descriptor's folder, unless it has download sources.
   *
   * @param sha256 null only for a download, which is then pinned when it is first pulled
   * @param bytes 0 if not known
   * @param megabytes the approximate size to show to users, if the exact size is not known
   */
  public record Graph(
      String file,
      @Nullable String sha256,
      @JsonInclude(NON_DEFAULT) long bytes,
      @JsonInclude(NON_DEFAULT) int megabytes,
      @JsonInclude(NON_DEFAULT) List<DownloadSource> sources)
      implements Serializable {
    public Graph {
      sources = sources == null ? List.of() : sources;
      require(
          file != null && (sha256 != null || !sources.isEmpty()),
          "graph needs a file, and a sha256 or sources");
      require(bytes >= 0 && megabytes >= 0, "a graph's size cannot be negative");
      require(sources.stream().allMatch(Objects::nonNull), "a source cannot be null");
      CheckpointDetector.requireNone(file);
      if (!sources.isEmpty()) {
        WeightFile.requirePlainName(file);
        if (sha256 != null) {
          WeightFile.requireSha256(sha256);
        }
      }
    }

    /** Describes a cached file as a graph. */
    public static Graph of(WeightFile file) {
      return new Graph(file.name(), file.sha256(), file.bytes(), 0, file.sources());
    }
  }

  /**
   * One model of an ensemble.
   *
   * @param model a model's name, or a descriptor's path relative to the ensemble's descriptor
   * @param weights the member's weight in each stem that it contributes to
   */
  public record Member(String model, Map<String, Double> weights) implements Serializable {
    public Member {
      require(
          model != null
              && weights != null
              && weights.values().stream().allMatch(w -> w != null && w >= 0),
          "a member needs a model, and weights of 0 or more by stem");
    }

    public double weight(String stem) {
      return weights.getOrDefault(stem, 0.0);
    }

    /** The subset of {@code stems} that this member contributes to. */
    public List<String> among(List<String> stems) {
      return stems.stream().filter(stem -> weight(stem) > 0).toList();
    }
  }

  public ModelDescriptor {
    netStems = netStems == null ? stems : netStems;
    host = host == null ? Map.of() : host;
    members = members == null ? List.of() : members;
    require(formatVersion >= 1, "format_version is missing");
    require(isName(name), "name must be 1 to 64 letters, digits, dots, dashes or underscores");
    require(runMegabytes >= 0, "run_megabytes must be 0 or more");
    require(revision >= 1, "revision must be 1 or more");
    require(description != null && licence != null, "description and licence are required");
    require(family != null, "family is missing");
    if (family.equals(ENSEMBLE)) {
      require(graph == null && !members.isEmpty(), "an ensemble has members, and no graph");
      require(
          members.stream().map(Member::model).distinct().count() == members.size(),
          "an ensemble names each member once");
    } else {
      require(
          graph != null && members.isEmpty(),
          "a model must have a graph and no members, unless it is an ensemble");
      require(sampleRate >= 1000 && sampleRate <= 768_000, "sample_rate must be 1000 to 768000");
      require(channels == 1 || channels == 2, "channels must be 1 or 2");
    }
    require(
        stems != null
            && !stems.isEmpty()
            && stems.stream().allMatch(ModelDescriptor::isName)
            && Set.copyOf(stems).size() == stems.size(),
        "stems must be a list of different names, each valid as a file name");
    require(rest == null || stems.contains(rest), "rest must be one of the stems");
    for (String stem : stems) {
      require(
          netStems.contains(stem) || stem.equals(rest),
          "net_stems lacks " + stem + ", which is not the residual stem (rest)");
    }
    require(
        !netStems.isEmpty() && stems.containsAll(netStems), "net_stems must be among the stems");
    for (String stem : family.equals(ENSEMBLE) ? netStems : List.<String>of()) {
      require(
          members.stream().anyMatch(member -> member.weight(stem) > 0),
          "no member has a weight in " + stem);
    }
  }

  public boolean isEnsemble() {
    return family.equals(ENSEMBLE);
  }

  /** Whether {@code text} can name a model or a stem. */
  public static boolean isName(@Nullable String text) {
    return text != null && NAME.matcher(text).matches();
  }
}
