package io.stemline.job.prune;

import io.stemline.catalog.listing.Glob;
import io.stemline.catalog.names.FileNames;
import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.StateFiles;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import io.stemline.job.ModelRun;
import io.stemline.job.output.OutputLayout;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.slf4j.LoggerFactory;

/**
 * The file {@code _work/orphans/<model_id>.json}, which exists while a model's stems include
 * orphans. It lets {@code dataset} warn of them without knowing the catalog that was separated.
 *
 * @param runId the run that counted the orphans
 */
public record OrphanNotice(int formatVersion, String runId, String modelId, long count) {
  private static final int FORMAT_VERSION = 1;
  private static final String STEMS = "/stems/";

  /** Writes or removes the notice of each of a run's models. */
  public static void update(List<ModelRun> models, OrphanReport report, Storage storage)
      throws IOException {
    for (ModelRun model : report.counted() ? models : List.<ModelRun>of()) {
      Location file = folderIn(model.output()).resolve(model.modelId() + ".json");
      Long count = report.remainingByModel().get(model.modelId());
      if (count == null) {
        storage.delete(file);
      } else {
        OrphanNotice notice =
            new OrphanNotice(FORMAT_VERSION, model.runId(), model.modelId(), count);
        storage.write(file, Json.pretty(notice).getBytes(StandardCharsets.UTF_8));
      }
    }
  }

  /** A warning for each model with orphans, in any output that the inputs name or are inside. */
  public static List<String> warningsFor(List<Location> inputs, Storage storage)
      throws IOException {
    Map<Location, Set<String>> modelsByRoot = new TreeMap<>();
    for (Location input : inputs) {
      // A glob may stand for an output, or for any of its models.
      Location root = input;
      while (Glob.isPattern(root.name()) && !storage.isFolder(root)) {
        root = root.parent();
      }
      if (!FileNames.isMedia(root.name())) {
        modelsByRoot.computeIfAbsent(root, unused -> new HashSet<>()).add("*");
      }
      String path = input.uri() + "/";
      for (int at = path.indexOf(STEMS, 1); at >= 0; at = path.indexOf(STEMS, at + 1)) {
        String model = path.substring(at + STEMS.length()).split("/", -1)[0];
        // A bucket may be named "stems" too.
        if (path.charAt(at - 1) != '/') {
          modelsByRoot
              .computeIfAbsent(new Location(path.substring(0, at)), unused -> new HashSet<>())
              .add(model.isEmpty() || Glob.isPattern(model) ? "*" : model);
        }
      }
    }
    List<String> warnings = new ArrayList<>();
    for (Map.Entry<Location, Set<String>> root : modelsByRoot.entrySet()) {
      OutputLayout output = new OutputLayout(root.getKey());
      for (OrphanNotice notice : readAll(output, storage)) {
        if (root.getValue().contains("*") || root.getValue().contains(notice.modelId())) {
          warnings.add(notice.warning(output));
        }
      }
    }
    return warnings;
  }

  private String warning(OutputLayout output) {
    return String.format(
        Locale.ROOT,
        "%s holds %,d %s that had left the catalog by run %s. The dataset does not leave orphans out. Run separate with --prune, and then dataset with --prune.",
        output.stems(modelId),
        count,
        count == 1 ? "orphan: the stems of a track" : "orphans: the stems of tracks",
        runId);
  }

  private static List<OrphanNotice> readAll(OutputLayout output, Storage storage)
      throws IOException {
    List<OrphanNotice> notices = new ArrayList<>();
    try {
      for (Location file :
          storage.files(folderIn(output)).stream().map(StoredFile::location).sorted().toList()) {
        if (file.name().endsWith(".json")) {
          storage
              .read(file)
              .flatMap(
                  json ->
                      StateFiles.parse(
                          json,
                          file,
                          OrphanNotice.class,
                          FORMAT_VERSION,
                          "run_id",
                          "model_id",
                          "count"))
              .ifPresent(notices::add);
        }
      }
    } catch (AccessDeniedException e) {
      LoggerFactory.getLogger(OrphanNotice.class)
          .warn("Cannot check {} for orphans", output.root(), e);
    }
    return notices;
  }

  private static Location folderIn(OutputLayout output) {
    return output.work("orphans");
  }
}
