package io.stemline.catalog.stems;

import io.stemline.catalog.names.SafeText;
import java.io.Serializable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a file's name says about its content.
 *
 * @param stem a canonical stem name, or {@link #IGNORE}; {@code other} if the label is not certain
 * @param side the channel that the name gives, if any
 * @param source the name without its side, which is equal for the two files of a stereo pair
 * @param candidates the stems that an ambiguous name may mean, the most likely one first
 */
public record StemLabel(
    String stem, Basis basis, @Nullable Side side, String source, List<String> candidates)
    implements Serializable {
  /** The stem of a file that the user's map leaves out. */
  public static final String IGNORE = "ignore";

  /** How the stem was decided. */
  public enum Basis {
    /** The whole name is a stem's name, such as {@code vocals} or {@code s1}. */
    STANDARD,
    /** The vocabulary decided. */
    RECOGNIZED,
    /** A line of the user's stem map decided. */
    USER,
    AMBIGUOUS,
    UNKNOWN
  }

  /** A channel of a stereo source. */
  public enum Side {
    LEFT,
    RIGHT
  }

  public StemLabel {
    candidates = List.copyOf(candidates);
  }

  public boolean isCertain() {
    return basis != Basis.AMBIGUOUS && basis != Basis.UNKNOWN;
  }

  /**
   * For a label that is not certain, the problem and its remedy as a clause. The line has a
   * placeholder that a stem map rejects, because a pasted guess would silence the warning.
   */
  public String advice(String name) {
    return "the stem name %s is %s; listen to it, and add %s to the --stem-map file, with a stem such as %s"
        .formatted(
            SafeText.value(name),
            candidates.isEmpty()
                ? "unknown"
                : "ambiguous (" + String.join(" or ", candidates) + ")",
            "\"" + StemMap.lineFor(name, "<stem>") + "\"",
            candidates.isEmpty() ? "vocals, other, mixture or ignore" : candidates.get(0));
  }
}
