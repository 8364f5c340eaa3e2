package io.stemline.dataset.recipe;

import io.stemline.audio.codec.Encoding;
import io.stemline.core.serialization.Sha256;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A validated recipe, with defaults filled in. {@code recipe.schema.json} describes each key.
 *
 * @param stems each stem's sources; null to keep each track's own stems
 * @param rest the residual stem, which receives all sources that {@code stems} does not list
 * @param mixingKey the Slakh metadata key whose values {@code stems} lists, if any
 */
public record Recipe(
    int formatVersion,
    long seed,
    Audio audio,
    @Nullable Segments segments,
    @Nullable Map<String, List<String>> stems,
    @Nullable String rest,
    @Nullable String mixingKey,
    Splits splits,
    Filters filters,
    @Nullable Double loudnessLufs,
    @Nullable Augment augment,
    @Nullable Features features,
    Output output)
    implements Serializable {
  public static final int FORMAT_VERSION = 1;

  /** Time stretching needs this much audio beyond the samples that it outputs. */
  private static final double LOOKAHEAD_S = 0.15;

  /** The format of every audio file. */
  public record Audio(
      int sampleRate, int channels, Encoding.Format format, Encoding.Depth sampleFormat)
      implements Serializable {
    public Encoding encoding() {
      return Encoding.of(format, sampleFormat, null, null);
    }
  }

  /** How tracks are cut into segments. */
  public record Segments(double lengthS, @Nullable Double hopS, boolean padLast)
      implements Serializable {}

  /**
   * How tracks are assigned to splits.
   *
   * @param listed each track's split, from the file {@code splits.file}
   * @param scores the MIDI file's hash for each Slakh track that has duplicates
   */
  public record Splits(
      double validation,
      double test,
      @Nullable String groupBy,
      @Nullable String column,
      boolean byFolder,
      double holdOut,
      Map<String, Split> listed,
      Map<String, String> scores)
      implements Serializable {}

  /** Which examples are kept. */
  public record Filters(
      Map<String, Double> minActiveShare,
      @Nullable Double minLufs,
      @Nullable Double maxLufs,
      @Nullable Double maxClippedShare)
      implements Serializable {}

  /**
   * The layout of the finished dataset.
   *
   * @param append whether stored examples stay in their shards, and new examples go into new shards
   */
  public record Output(Format layout, int shardExamples, boolean append) implements Serializable {}

  /** Whether examples are stored in WebDataset shards or in folders. */
  public enum Format {
    SHARDS,
    FOLDERS
  }

  /**
   * Returns the stems of every example, with the residual stem last. Empty if each track keeps its
   * own stems.
   */
  public List<String> stemNames() {
    Stream<String> named = stems == null ? Stream.empty() : stems.keySet().stream().sorted();
    return Stream.concat(named.filter(name -> !name.equals(rest)), Stream.ofNullable(rest))
        .toList();
  }

  /** Whether segments can be copied into examples unchanged, in every split. */
  public boolean isUnaugmented() {
    return augment == null && features == null;
  }

  /** Returns a segment's length in samples per channel. The recipe must have segments. */
  public int segmentFrames() {
    return frames(Objects.requireNonNull(segments).lengthS());
  }

  public int hopFrames() {
    Double hopS = Objects.requireNonNull(segments).hopS();
    return hopS == null ? segmentFrames() : frames(hopS);
  }

  /**
   * Returns the samples per channel to store for a segment, including the extra audio that tempo
   * and pitch changes need.
   */
  public int storedFrames() {
    if (augment == null || (augment.tempo() == null && augment.pitch() == null)) {
      return segmentFrames();
    }
    double fastest = augment.tempo() == null ? 1 : Math.max(1, augment.tempo().range().get(1));
    return (int) Math.ceil(segmentFrames() * fastest) + frames(LOOKAHEAD_S);
  }

  /**
   * Returns a deterministic random generator for one purpose and one subject, such as an example's
   * key.
   */
  public Random random(String purpose, String subject) {
    return new Random(hash(purpose, subject));
  }

  public long hash(String purpose, String subject) {
    return Sha256.asLong(seed + "\0" + purpose + "\0" + subject);
  }

  private int frames(double seconds) {
    return (int) Math.round(seconds * audio.sampleRate());
  }
}
