package io.stemline.separation.render;

import io.stemline.audio.mux.StemFileWriter;
import io.stemline.core.error.UsageException;
import io.stemline.separation.engine.StemPlan;
import io.stemline.separation.engine.StemSelection;
import io.stemline.separation.model.ModelDescriptor;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** Decides what each of the four stem streams of a Native Instruments stem file holds. */
public final class StemFileLayout {
  /** The name of the file before its extension, which is also its {@code {stem}} in a template. */
  public static final String BASE_NAME = "stems";

  /** DJ controllers expect this order. */
  private static final List<String> STANDARD = List.of("drums", "bass", "other", "vocals");

  private static final String OTHER = "other";

  /** The positions that stems with other names take. An accompaniment thus replaces "other". */
  private static final List<Integer> FILL_ORDER = List.of(2, 3, 0, 1);

  private StemFileLayout() {}

  /**
   * Returns the plan for a stem file.
   *
   * @throws UsageException if the selection does not fit in one
   */
  public static StemPlan plan(StemSelection selection, ModelDescriptor model) {
    if (!selection.mixes().isEmpty()) {
      throw new UsageException(
          "--mix does not work with --format stem.mp4, because a player adds up all stems of the file. Leave it out, or change --format.");
    }
    StemPlan asked = selection.planFor(model);
    List<String> names = new ArrayList<>(asked.names());
    if (selection.stems().isEmpty()
        && selection.twoStems() == null
        && model.stems().containsAll(STANDARD)) {
      names.removeIf(name -> !STANDARD.contains(name) && !name.equals(selection.required()));
    }
    if (names.size() > StemFileWriter.STEMS) {
      throw new UsageException(
          "--format stem.mp4 holds %s stems, but %s would write %s. Choose at most %1$s with --stems, or use --two-stems."
              .formatted(StemFileWriter.STEMS, model.name(), String.join(", ", names)));
    }
    List<String> separate = modelStems(model.stems(), names);
    List<StemPlan.Output> merged =
        new StemSelection(List.of(), null, List.of(), null, selection.exactSum())
            .planFor(model).outputs().stream()
                .filter(stem -> !separate.contains(stem.name()))
                .toList();
    return new StemPlan(
        asked.outputs().stream()
            .filter(stem -> names.contains(stem.name()))
            .map(
                stem ->
                    stem.name().equals(OTHER)
                        ? merged.stream().reduce(stem, (sum, part) -> sum.plus(1, part))
                        : stem)
            .toList());
  }

  /**
   * A model's stems, except those that a stem file merges into "other". These are the stems beyond
   * the standard four that have no stream of their own, such as guitar and piano.
   */
  public static List<String> modelStems(List<String> all, List<String> written) {
    boolean merges =
        all.containsAll(STANDARD) && written.contains(OTHER) && !written.contains("no_" + OTHER);
    return all.stream()
        .filter(stem -> !merges || STANDARD.contains(stem) || written.contains(stem))
        .toList();
  }

  /** The name that a player shows. A silent stream has the standard name of its position. */
  static String label(Optional<String> stem, int position) {
    String name = stem.orElse(STANDARD.get(position));
    return name.substring(0, 1).toUpperCase(Locale.ROOT) + name.substring(1);
  }

  /** The stem at each of the four positions. An empty position is silent. */
  static List<Optional<String>> positions(List<String> stems) {
    List<Optional<String>> positions =
        new ArrayList<>(Collections.nCopies(STANDARD.size(), Optional.empty()));
    stems.stream()
        .filter(STANDARD::contains)
        .forEach(stem -> positions.set(STANDARD.indexOf(stem), Optional.of(stem)));
    for (String stem : stems) {
      if (!STANDARD.contains(stem)) {
        int free =
            FILL_ORDER.stream().filter(at -> positions.get(at).isEmpty()).findFirst().orElseThrow();
        positions.set(free, Optional.of(stem));
      }
    }
    return positions;
  }
}
