package io.stemline.separation.engine;

import io.stemline.core.error.UsageException;
import io.stemline.separation.model.ModelDescriptor;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The stems that a user asks for.
 *
 * @param stems which of the model's stems to write; empty for all
 * @param twoStems a stem to write along with {@code no_<stem>}, the sum of the others
 * @param mixes definitions such as {@code karaoke=mixture-vocals}, which are always written
 * @param required a stem or mix that must always be written
 * @param exactSum whether to compute the residual stem as the mixture minus the other stems, even
 *     if a network estimates it
 */
public record StemSelection(
    List<String> stems,
    @Nullable String twoStems,
    List<String> mixes,
    @Nullable String required,
    boolean exactSum) {

  /** Returns the plan for a model, or throws a {@link UsageException} that lists its stems. */
  public StemPlan planFor(ModelDescriptor model) {
    Map<String, StemPlan.Output> known = new LinkedHashMap<>();
    (exactSum ? StemPlan.of(model) : StemPlan.asEstimated(model, model.stems()))
        .outputs()
        .forEach(output -> known.put(output.name(), output));
    Set<String> chosen = new LinkedHashSet<>(stems);
    if (twoStems != null) {
      if (!stems.isEmpty()) {
        throw new UsageException("--stems and --two-stems exclude each other.");
      }
      require(known, twoStems, "--two-stems", model);
      StemPlan.Output others = new StemPlan.Output("no_" + twoStems, Map.of());
      for (StemPlan.Output stem : known.values()) {
        others = stem.name().equals(twoStems) ? others : others.plus(1, stem);
      }
      known.put(others.name(), others);
      chosen.addAll(List.of(twoStems, others.name()));
    } else if (stems.isEmpty()) {
      chosen.addAll(model.stems());
    }
    for (String mix : mixes) {
      StemPlan.Output output = parse(mix, known);
      known.put(output.name(), output);
      chosen.add(output.name());
    }
    chosen.forEach(name -> require(known, name, "--stems", model));
    if (required != null) {
      require(known, required, "--remux", model);
      chosen.add(required);
    }
    return new StemPlan(
        known.values().stream().filter(output -> chosen.contains(output.name())).toList());
  }

  private static void require(
      Map<String, StemPlan.Output> known, String name, String option, ModelDescriptor model) {
    if (!known.containsKey(name)) {
      throw new UsageException(
          "%s names \"%s\", but the stems of %s are %s."
              .formatted(option, name, model.name(), String.join(", ", known.keySet())));
    }
  }

  private static StemPlan.Output parse(String mix, Map<String, StemPlan.Output> stems) {
    String[] sides = mix.replace(" ", "").split("=", 2);
    Map<String, StemPlan.Output> terms = new LinkedHashMap<>(stems);
    terms.put(StemPlan.MIXTURE, new StemPlan.Output(StemPlan.MIXTURE, Map.of(StemPlan.MIXTURE, 1)));
    if (sides.length < 2 || !ModelDescriptor.isName(sides[0])) {
      throw invalidMix(
          mix, "must be NAME=EXPR, with a name of letters, digits, dashes or underscores");
    }
    if (terms.keySet().stream().anyMatch(sides[0]::equalsIgnoreCase)) {
      throw invalidMix(mix, "the name " + sides[0] + " is taken");
    }
    StemPlan.Output sum = new StemPlan.Output(sides[0], Map.of());
    String remaining = sides[1].matches("[+-].*") ? sides[1] : "+" + sides[1];
    while (!remaining.isEmpty()) {
      String after = remaining.substring(1);
      // Take the longest matching name, because a name may contain a dash.
      StemPlan.Output term =
          terms.values().stream()
              .filter(known -> after.matches(Pattern.quote(known.name()) + "([+-].*)?"))
              .max(Comparator.comparingInt(known -> known.name().length()))
              .orElseThrow(
                  () ->
                      invalidMix(
                          mix, "can only add and subtract " + String.join(", ", terms.keySet())));
      sum = sum.plus(remaining.charAt(0) == '+' ? 1 : -1, term);
      remaining = after.substring(term.name().length());
    }
    return sum;
  }

  private static UsageException invalidMix(String mix, String why) {
    return new UsageException("--mix is \"" + mix + "\", but " + why + ".");
  }
}
