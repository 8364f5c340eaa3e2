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

/** The finished runs of some outputs, and which of them make up a model's results. */
final class RunHistory {
  /** Older runs are read only when they are named. */
  private static final int RECENT_RUNS = 400;

  /** Newest first. */
  private final Map<OutputLayout, List<RunFile>> runs = new LinkedHashMap<>();

  private final boolean runsAreNamed;

  RunHistory(Storage storage, ReportRequest request) throws IOException {
    runsAreNamed = !request.runIds().isEmpty();
    Set<String> named = new HashSet<>(request.runIds());
    Stream.of(request.baseline(), request.since()).filter(Objects::nonNull).forEach(named::add);
    for (OutputLayout output : request.outputs()) {
      List<String> ids =
          storage.files(output.runs()).stream()
              .map(file -> file.location().name())
              .filter(name -> name.endsWith(".json") && !name.startsWith("."))
              .map(FileNames::withoutExtension)
              .sorted(Comparator.reverseOrder())
              .toList();
      if (ids.isEmpty()) {
        throw new UsageException(
            "There is no finished run in %s. Name the --output of a separate or evaluate job."
                .formatted(output.root()));
      }
      List<RunFile> read = new ArrayList<>();
      for (String id : ids) {
        if (read.size() < RECENT_RUNS || named.contains(id)) {
          RunFile.read(storage, output, id).ifPresent(read::add);
        }
      }
      runs.put(output, read);
    }
  }

  /** The results that a request covers, each with a label of its own. */
  List<ModelResults> chosen(ReportRequest request) {
    List<ModelResults> all = new ArrayList<>();
    if (request.runIds().isEmpty()) {
      runs.forEach(
          (output, files) ->
              files.stream()
                  .flatMap(RunHistory::modelsOf)
                  .distinct()
                  .forEach(model -> all.add(entry(output, model, files))));
    }
    request.runIds().stream().distinct().forEach(id -> all.addAll(ofRun(id)));
    for (String model : request.modelIds()) {
      if (all.stream().noneMatch(entry -> entry.modelId().equals(model))) {
        throw new UsageException(
            "--model is %s, but these runs have %s."
                .formatted(model, all.stream().map(ModelResults::modelId).distinct().toList()));
      }
    }
    all.removeIf(
        entry -> !request.modelIds().isEmpty() && !request.modelIds().contains(entry.modelId()));
    return all.stream().map(entry -> entry.labelled(label(entry, all))).toList();
  }

  /** The results of a run's models, as they stood when it ended. */
  List<ModelResults> ofRun(String runId) {
    for (Map.Entry<OutputLayout, List<RunFile>> output : runs.entrySet()) {
      List<RunFile> upTo =
          output.getValue().stream().dropWhile(run -> !run.runId().equals(runId)).toList();
      if (!upTo.isEmpty()) {
        return modelsOf(upTo.get(0)).map(model -> entry(output.getKey(), model, upTo)).toList();
      }
    }
    throw new UsageException(
        "There is no finished run %s in %s. A run's id is the name of a file in OUT/runs, less .json."
            .formatted(runId, runs.keySet().stream().map(OutputLayout::root).toList()));
  }

  /** The same model's results before the entry's runs, if there were any. */
  Optional<ModelResults> before(ModelResults entry) {
    String oldest = entry.runs().get(entry.runs().size() - 1).runId();
    List<RunFile> earlier =
        Objects.requireNonNull(runs.get(entry.output())).stream()
            .filter(run -> run.runId().compareTo(oldest) < 0)
            .toList();
    return Optional.of(entry(entry.output(), entry.modelId(), earlier).labelled(entry.label()))
        .filter(found -> !found.runs().isEmpty());
  }

  /**
   * What each entry is compared with in a named run, under the entry's label: its own model, or if
   * the run had only one and that has not run since, that one.
   */
  List<ModelResults> counterparts(List<ModelResults> entries, String runId) {
    List<ModelResults> then = ofRun(runId);
    // A model that was retired before that run has not changed since.
    List<ModelResults> others =
        entries.stream()
            .filter(
                now ->
                    runsAreNamed
                        ? !now.latestRunId().equals(runId)
                        : now.latestRunId().compareTo(runId) > 0)
            .toList();
    boolean replaced =
        then.size() == 1
            && others.stream().noneMatch(now -> now.modelId().equals(then.get(0).modelId()));
    List<ModelResults> found = new ArrayList<>();
    for (ModelResults now : others) {
      then.stream()
          .filter(old -> replaced || old.modelId().equals(now.modelId()))
          .forEach(old -> found.add(old.labelled(now.label())));
    }
    if (found.isEmpty()) {
      throw new UsageException("No other run has a model to compare with run " + runId + ".");
    }
    return found;
  }

  private static ModelResults entry(OutputLayout output, String model, List<RunFile> newestFirst) {
    List<RunFile> layers = new ArrayList<>();
    String settings = null;
    for (RunFile run : newestFirst) {
      Optional<RunFile.ModelUsed> used =
          run.models().stream().filter(each -> each.id().equals(model)).findAny();
      if (used.isEmpty()) {
        continue;
      }
      // A sample adds to what came before only if it made the same stems.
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

  private static Stream<String> modelsOf(RunFile run) {
    return run.models().stream().map(RunFile.ModelUsed::id);
  }

  private static String label(ModelResults entry, List<ModelResults> all) {
    List<ModelResults> namesakes =
        all.stream().filter(other -> other.modelId().equals(entry.modelId())).toList();
    if (namesakes.size() == 1) {
      return entry.modelId();
    }
    List<Function<ModelResults, String>> marks =
        List.of(each -> each.output().root().name(), ModelResults::latestRunId);
    String mark =
        marks.stream()
            .filter(way -> namesakes.stream().map(way).distinct().count() == namesakes.size())
            .findFirst()
            .map(way -> way.apply(entry))
            .orElse(entry.output().root().uri());
    return entry.modelId() + " (" + mark + ")";
  }
}
