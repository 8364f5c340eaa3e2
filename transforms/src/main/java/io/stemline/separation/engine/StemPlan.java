package io.stemline.separation.engine;

import io.stemline.separation.model.ModelDescriptor;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The stems to write. Each is a weighted sum of the mixture and the model's estimates. */
public record StemPlan(List<Output> outputs) implements Serializable {
  /** The input's name among the terms of a sum. */
  public static final String MIXTURE = "mixture";

  /** One stem. Its terms are the model's estimates and {@link #MIXTURE}; none has a zero weight. */
  public record Output(String name, Map<String, Integer> terms) implements Serializable {
    /** This stem plus {@code sign} times another. */
    public Output plus(int sign, Output other) {
      Map<String, Integer> sum = new TreeMap<>(terms);
      other.terms.forEach((term, weight) -> sum.merge(term, sign * weight, Integer::sum));
      sum.values().removeIf(weight -> weight == 0);
      return new Output(name, sum);
    }
  }

  /** All stems of a model. The residual stem is the mixture minus the other stems. */
  public static StemPlan of(ModelDescriptor model) {
    return new StemPlan(model.stems().stream().map(stem -> output(model, stem, true)).toList());
  }

  /** The model's own estimates. The residual stem is derived only if no network outputs it. */
  public static StemPlan asEstimated(ModelDescriptor model, List<String> stems) {
    return new StemPlan(
        stems.stream().map(stem -> output(model, stem, !model.netStems().contains(stem))).toList());
  }

  private static Output output(ModelDescriptor model, String name, boolean deriveResidual) {
    if (!deriveResidual || !name.equals(model.rest())) {
      return new Output(name, Map.of(name, 1));
    }
    Map<String, Integer> terms = new TreeMap<>(Map.of(MIXTURE, 1));
    model.stems().stream().filter(other -> !other.equals(name)).forEach(o -> terms.put(o, -1));
    return new Output(name, terms);
  }

  public List<String> names() {
    return outputs.stream().map(Output::name).toList();
  }

  /** The subset of {@code stems} that the model must estimate for this plan. */
  public List<String> needed(List<String> stems) {
    return stems.stream()
        .filter(stem -> outputs.stream().anyMatch(output -> output.terms().containsKey(stem)))
        .toList();
  }

  /** The weights as [output][term], for the mixture and then {@code estimated}. */
  float[][] gains(List<String> estimated) {
    float[][] gains = new float[outputs.size()][1 + estimated.size()];
    for (int o = 0; o < gains.length; o++) {
      Map<String, Integer> terms = outputs.get(o).terms();
      gains[o][0] = terms.getOrDefault(MIXTURE, 0);
      for (int i = 0; i < estimated.size(); i++) {
        gains[o][1 + i] = terms.getOrDefault(estimated.get(i), 0);
      }
    }
    return gains;
  }
}
