package io.stemline.report;

import io.stemline.catalog.names.FileNames;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.Storage;
import io.stemline.job.output.OutputLayout;
import io.stemline.job.summary.RunFile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Reads the run files of output folders, and selects the runs that make up each model's results.
 */
final class RunHistory {
  /** Runs beyond this many are read only if the request names them. */
  private static final int RECENT_RUNS = 400;

  /** Each output's runs, newest first. */
  private final Map<OutputLayout, List<RunFile>> runs = new LinkedHashMap<>();

  private final boolean runsAreNamed;

  RunHistory(Storage storage, ReportRequest request) throws IOException {
    runsAreNamed = !request.runIds().isEmpty();
    Set<String> named = new HashSet<>(request.runIds());
    Stream.of(request.baseline(), request.since()).filter(Objects::nonNull).forEach(named::add);
    for (OutputLayout output : request.outputs()) {
      List<RunFile> read = new ArrayList<>();
      for (String id : runIds(storage, output)) {
        if (read.size() < RECENT_RUNS || named.contains(id)) {
          RunFile.read(storage, output, id).ifPresent(read::add);
        }
      }
      runs.put(output, read);
    }
  }

  /** Returns the IDs of an output's finished runs, newest first. There is at least one. */
  static List<String> runIds(Storage storage, OutputLayout output) throws IOException {
    List<String> ids =
        storage.files(output.runs()).stream()
            .map(file -> file.location().name())
            .filter(name -> name.endsWith(".json") && !name.startsWith("."))
            .map(FileNames::withoutExtension)
            .sorted(Comparator.reverseOrder())
            .toList();
    if (ids.isEmpty()) {
      throw new UsageException(
          "There is no finished run in %s. Pass the output folder of a separate or evaluate job."
              .formatted(output.root()));
    }
    return ids;
  }

  static void requireModels(List<String> wanted, List<String> available) {
    for (String model : wanted) {
      if (!available.contains(model)) {
        throw new UsageException(
            "--model is %s, but these runs have %s.".formatted(model, available));
      }
    }
  }

  /** Returns the results that a request covers, each with a unique label. */
  List<ModelResults> select(ReportRequest request) {
    List<ModelResults> all = new ArrayList<>();
    if (request.runIds().isEmpty()) {
      for (Map.Entry<OutputLayout, List<RunFile>> output : runs.entrySet()) {
        Stream<String> models = output.getValue().stream().flatMap(RunHistory::modelsOf).distinct();
        models.forEach(model -> all.add(results(output.getKey(), model, output.getValue())));
      }
    }
    request.runIds().stream().distinct().forEach(id -> all.addAll(ofRun(id)));
    requireModels(request.modelIds(), all.stream().map(ModelResults::modelId).distinct().toList());
    all.removeIf(
        results ->
            !request.modelIds().isEmpty() && !request.modelIds().contains(results.modelId()));
    return all.stream().map(results -> results.withLabel(label(results, all))).toList();
  }

  /** Returns the results of a run's models, as they were when that run finished. */
  List<ModelResults> ofRun(String runId) {
    for (Map.Entry<OutputLayout, List<RunFile>> output : runs.entrySet()) {
      List<RunFile> upTo =
          output.getValue().stream().dropWhile(run -> !run.runId().equals(runId)).toList();
      if (!upTo.isEmpty()) {
        return modelsOf(upTo.get(0)).map(model -> results(output.getKey(), model, upTo)).toList();
      }
    }
    throw new UsageException(
        "There is no finished run %s in %s. A run ID is the name of a file in OUT/runs, without .json."
            .formatted(runId, runs.keySet().stream().map(OutputLayout::root).toList()));
  }

  /** Returns the same model's results from before the entry's runs, if there are any. */
  Optional<ModelResults> previousResults(ModelResults results) {
    String oldest = results.runs().get(results.runs().size() - 1).runId();
    List<RunFile> earlier =
        Objects.requireNonNull(runs.get(results.output())).stream()
            .filter(run -> run.runId().compareTo(oldest) < 0)
            .toList();
    return Optional.of(
            results(results.output(), results.modelId(), earlier).withLabel(results.label()))
        .filter(found -> !found.runs().isEmpty());
  }

  /**
   * Returns the results in run {@code runId} to compare each entry with, under the entry's label.
   * Normally these are the same model's results. If that run had only one model, which has not run
   * since, every entry is compared with that model.
   */
  List<ModelResults> baselinesFor(List<ModelResults> entries, String runId) {
    List<ModelResults> baselines = ofRun(runId);
    // Skip models that have not run since, because their results cannot have changed.
    List<ModelResults> others = new ArrayList<>(entries);
    others.removeIf(
        now ->
            runsAreNamed
                ? now.latestRunId().equals(runId)
                : now.latestRunId().compareTo(runId) <= 0);
    boolean replaced =
        baselines.size() == 1
            && others.stream().noneMatch(now -> now.modelId().equals(baselines.get(0).modelId()));
    List<ModelResults> found = new ArrayList<>();
    for (ModelResults now : others) {
      baselines.stream()
          .filter(old -> replaced || old.modelId().equals(now.modelId()))
          .forEach(old -> found.add(old.withLabel(now.label())));
    }
    if (found.isEmpty()) {
      throw new UsageException("No other run has a model to compare with run " + runId + ".");
    }
    return found;
  }

  private static ModelResults results(
      OutputLayout output, String model, List<RunFile> newestFirst) {
    List<RunFile> layers = new ArrayList<>();
    String settings = null;
    for (RunFile run : newestFirst) {
      Optional<RunFile.ModelUsed> used =
          run.models().stream().filter(each -> each.id().equals(model)).findAny();
      if (used.isEmpty()) {
        continue;
      }
      // A partial run is combined with earlier runs only if the model and settings are the
      // same.
      String now = used.get().sha256() + used.get().revision() + used.get().settingsSha256();
      if (settings != null && !settings.equals(now)) {
        break;
      }
      settings = now;
      layers.add(run);
      if (run.limit() == null && run.retryFailed() == null) {
        break;
      }
    }
    return new ModelResults(model, output, model, layers);
  }

  static Stream<String> modelsOf(RunFile run) {
    return run.models().stream().map(RunFile.ModelUsed::id);
  }

  private static String label(ModelResults results, List<ModelResults> all) {
    List<ModelResults> sameModel =
        all.stream().filter(other -> other.modelId().equals(results.modelId())).toList();
    if (sameModel.size() == 1) {
      return results.modelId();
    }
    List<Function<ModelResults, String>> suffixes =
        List.of(each -> each.output().root().name(), ModelResults::latestRunId);
    for (Function<ModelResults, String> suffix : suffixes) {
      if (sameModel.stream().map(suffix).distinct().count() == sameModel.size()) {
        return results.modelId() + " (" + suffix.apply(results) + ")";
      }
    }
    return results.modelId() + " (" + results.output().root().uri() + ")";
  }
}
