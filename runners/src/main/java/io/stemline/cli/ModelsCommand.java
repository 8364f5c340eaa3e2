package io.stemline.cli;

import io.stemline.core.error.Exceptions;
import io.stemline.core.error.UsageException;
import io.stemline.core.serialization.Json;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.StorageSettings;
import io.stemline.options.AddOptions;
import io.stemline.options.DeviceOptions;
import io.stemline.options.StorageOptions;
import io.stemline.scoring.check.ExampleClip;
import io.stemline.scoring.check.ModelCheck;
import io.stemline.separation.engine.EngineSpec;
import io.stemline.separation.engine.StemPlan;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.AddedModels;
import io.stemline.separation.model.Model;
import io.stemline.separation.model.ModelName;
import io.stemline.separation.registry.ModelDownloader;
import io.stemline.separation.registry.ModelImporter;
import io.stemline.separation.registry.ModelInfo;
import io.stemline.separation.registry.ModelRemoval;
import io.stemline.separation.registry.Registry;
import io.stemline.separation.weights.CheckpointDetector;
import io.stemline.separation.weights.WeightCache;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The command {@code models}. */
@Command(
    name = "models",
    synopsisSubcommandLabel = "COMMAND",
    description =
        "Lists, fetches, checks, adds and removes models. They are kept in STEMLINE_HOME.",
    footer = {
      "",
      "Examples:",
      "  stemline models list",
      "  stemline models pull htdemucs",
      "  stemline models pull gtcrn --from gtcrn_simple.onnx",
      "  stemline models check htdemucs",
      "  stemline models add UVR-MDX-NET-Inst_HQ_4.onnx --name inst-hq-4",
      "  stemline models remove inst-hq-4@1"
    })
final class ModelsCommand {
  private static final String MODEL = "NAME, NAME@REVISION or a descriptor FILE.json.";

  @CommandLine.Spec CommandLine.Model.CommandSpec spec;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = CommandLine.ScopeType.INHERIT,
      description = "Show this help message and exit.")
  boolean help;

  @Command(name = "list", description = "Lists the built-in models and the added ones.")
  void list(@Option(names = "--json", description = "Print the list as JSON.") boolean json) {
    List<ModelInfo> all = ModelInfo.all(local());
    out().print(json ? Json.pretty(Map.of("models", all)) : ModelReport.list(all));
  }

  @Command(name = "show", description = "Shows a model, its files and how it is run.")
  void show(
      @Parameters(paramLabel = "MODEL", description = MODEL) String name,
      @Option(names = "--json", description = "Print it as JSON, with its descriptor.")
          boolean json,
      @Mixin StorageOptions storageOptions) {
    StorageSettings stores = storageOptions.settings();
    try (StorageSettings.Lease unused = stores.lease()) {
      Registry registry =
          new Registry(stores.open(), WeightCache.fromEnvironment(), err()::println);
      Model model = registry.models().find(name);
      ModelInfo listing = ModelInfo.of(model, registry);
      out().print(ModelReport.show(listing, model.descriptor(), json));
    }
  }

  @Command(
      name = "pull",
      description = "Fetches a model's files and checks them. Run it again to resume.")
  void pull(
      @Parameters(paramLabel = "MODEL", description = MODEL) String name,
      @Option(
              names = "--from",
              paramLabel = "FILE",
              description = "Take this file or archive, and download nothing. May repeat.")
          @Nullable List<String> from,
      @Mixin StorageOptions storageOptions)
      throws IOException {
    List<Location> supplied =
        from == null ? List.of() : from.stream().map(ModelsCommand::localFile).toList();
    StorageSettings stores = storageOptions.settings();
    try (StorageSettings.Lease unused = stores.lease();
        ProgressDisplay display = ProgressDisplay.on(err())) {
      Registry registry = new Registry(stores.open(), WeightCache.fromEnvironment(), display::say);
      Model model = registry.models().find(name);
      ModelDownloader pulls = new ModelDownloader(registry, display::download);
      if (supplied.isEmpty()) {
        pulls.pull(model);
      }
      for (Location file : supplied) {
        pulls.importFile(model, file.toPath());
      }
      display.close();
      out().print(ModelReport.pulled(name, ModelInfo.of(model, registry), !supplied.isEmpty()));
    }
  }

  @Command(
      name = "check",
      description = "Runs a model on the example clips, and shows its speed, memory and SDR.")
  void check(
      @Parameters(paramLabel = "MODEL", description = MODEL) String name,
      @Option(names = "--json", description = "Print the result as JSON.") boolean json,
      @Mixin DeviceOptions device,
      @Mixin StorageOptions storageOptions)
      throws InterruptedException {
    StorageSettings stores = storageOptions.settings();
    try (StorageSettings.Lease unused = stores.lease();
        ProgressDisplay display = ProgressDisplay.on(err())) {
      Registry registry = new Registry(stores.open(), WeightCache.fromEnvironment(), display::say);
      Model model = registry.models().find(name);
      List<String> wanted = StemPlan.of(model.descriptor()).needed(model.descriptor().stems());
      EngineSpec engine =
          new EngineSpec(
              model, wanted, InferenceOptions.NONE, null, device.device(), device.batchSize());
      List<ExampleClip> clips = ExampleClip.all();
      EngineSpec ready = new ModelDownloader(registry, display::download).resolve(engine, false);
      for (Model net : ready.networks()) {
        net.fetch(registry.storage(), registry.cache(), display::download);
      }
      ModelCheck result = ModelCheck.run(ready, registry.storage(), clips, display::say);
      out().print(json ? Json.pretty(result) : CheckReport.of(result));
    }
  }

  @Command(
      name = "add",
      sortOptions = false,
      description = "Keeps a model of your own under a name. It asks for what it cannot work out.")
  void add(
      @Parameters(paramLabel = "FILE", description = "An ONNX graph, or a descriptor FILE.json.")
          String file,
      @Mixin AddOptions options) {
    Registry registry = local();
    AddedModels.Kept kept;
    try {
      kept = new ModelImporter(registry).add(localFile(file), options.overrides());
    } catch (IOException e) {
      throw new UsageException("Cannot add %s: %s.".formatted(file, Exceptions.describe(e)), e);
    }
    ModelName name = ModelName.of(kept.descriptor());
    ModelInfo listing = ModelInfo.of(registry.models().find(name.toString()), registry);
    out().print(ModelReport.show(listing, kept.descriptor(), false));
    String outcome = kept.isNew() ? "Added %s." : "Nothing has changed since %s.";
    out().printf("%n" + outcome + " Run it with --model %s.%n", name, name.name());
  }

  @Command(
      name = "remove",
      description =
          "Removes an added model or one revision of it, or another model's cached files.")
  void remove(@Parameters(paramLabel = "MODEL", description = MODEL) String name) {
    out().print(ModelReport.removed(name, ModelRemoval.of(name, local())));
  }

  private Registry local() {
    return new Registry(new LocalStorage(), WeightCache.fromEnvironment(), err()::println);
  }

  private static Location localFile(String word) {
    CheckpointDetector.rejectName(word);
    try {
      Location file = Location.parse(word);
      if (file.isLocal() && Files.isRegularFile(file.toPath())) {
        return file;
      }
    } catch (IllegalArgumentException e) {
      throw new UsageException(word + " is not a local file. Download it first.", e);
    }
    throw new UsageException("There is no local file " + word + ".");
  }

  private PrintWriter out() {
    return spec.commandLine().getOut();
  }

  private PrintWriter err() {
    return spec.commandLine().getErr();
  }
}
