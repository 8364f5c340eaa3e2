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
 * A checked recipe with its defaults. {@code recipe.schema.json} describes each key.
 *
 * @param stems each stem's sources; null to keep a track's own
 * @param mixingKey the key of Slakh's metadata that those sources are values of, if they are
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

  /** Time stretching looks this far past the samples that it uses. */
  private static final double LOOKAHEAD_S = 0.15;

  /** What every audio file is. */
  public record Audio(
      int sampleRate, int channels, Encoding.Format format, Encoding.Depth sampleFormat)
      implements Serializable {
    public Encoding encoding() {
      return Encoding.of(format, sampleFormat, null, null);
    }
  }

  /** How tracks are cut. */
  public record Segments(double lengthS, @Nullable Double hopS, boolean padLast)
      implements Serializable {}

  /**
   * How tracks get their splits.
   *
   * @param listed what the file of splits says, by track
   * @param scores the MIDI file's hash of each Slakh track that has duplicates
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

  /** The form of the result. */
  public record Output(Format layout, int shardExamples) implements Serializable {}

  /** What holds the examples. */
  public enum Format {
    SHARDS,
    FOLDERS
  }

  /** The stems of every example, with the rest last; empty if each track keeps its own. */
  public List<String> stemNames() {
    Stream<String> named = stems == null ? Stream.empty() : stems.keySet().stream().sorted();
    return Stream.concat(named.filter(name -> !name.equals(rest)), Stream.ofNullable(rest))
        .toList();
  }

  /** Whether an example's audio is final once it is cut, whatever its split. */
  public boolean isUnaugmented() {
    return augment == null && features == null;
  }

  /** The length of a segment, in a recipe that has them. */
  public int segmentFrames() {
    return frames(Objects.requireNonNull(segments).lengthS());
  }

  public int hopFrames() {
    Double hopS = Objects.requireNonNull(segments).hopS();
    return hopS == null ? segmentFrames() : frames(hopS);
  }

  /** How much of a track a segment needs, if it is to be sped up. */
  public int storedFrames() {
    if (augment == null || (augment.tempo() == null && augment.pitch() == null)) {
      return segmentFrames();
    }
    double fastest = augment.tempo() == null ? 1 : Math.max(1, augment.tempo().range().get(1));
    return (int) Math.ceil(segmentFrames() * fastest) + frames(LOOKAHEAD_S);
  }

  /** The source of all chance for one purpose and one thing. */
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
