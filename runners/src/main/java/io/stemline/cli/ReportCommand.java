package io.stemline.cli;

import io.stemline.core.error.Exceptions;
import io.stemline.core.error.JobException;
import io.stemline.core.serialization.Json;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Scratch;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StorageSettings;
import io.stemline.job.RunPolicy;
import io.stemline.options.ReportOptions;
import io.stemline.options.StorageOptions;
import io.stemline.report.Report;
import io.stemline.report.ReportBuilder;
import io.stemline.report.ReportRequest;
import io.stemline.report.StateExport;
import io.stemline.report.page.ReportPage;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** The {@code report} command. */
@Command(
    name = "report",
    mixinStandardHelpOptions = true,
    versionProvider = Versions.class,
    sortOptions = false,
    customSynopsis = "stemline report OUT... [options]",
    description = "Ranks models and lists the failed and suspect tracks of earlier runs.",
    footer = {
      "",
      "Examples:",
      "  stemline report out --html report.html",
      "  stemline report out --export stems.csv",
      "  stemline report out --pick vocals --max-rtf 0.05",
      "  stemline report out --min-sdr vocals=6"
    })
final class ReportCommand implements Callable<Integer> {
  @CommandLine.Spec CommandLine.Model.CommandSpec spec;

  @Parameters(paramLabel = "OUT", arity = "1..*", description = "An earlier run's output folder.")
  List<String> outputs = new ArrayList<>();

  @Mixin ReportOptions options;
  @Mixin StorageOptions storageOptions;

  @Override
  public Integer call() throws IOException {
    ReportRequest request = options.request(outputs);
    Optional<Location> html = options.html();
    Optional<StateExport> export = options.export(request);
    StorageSettings settings = storageOptions.settings();
    Storage storage = settings.open();
    try (StorageSettings.Lease unused = settings.lease();
        Scratch scratch = RunPolicy.DEFAULT.newScratch()) {
      if (export.isPresent()) {
        export(export.get(), storage, scratch.folder());
      }
      return options.wantsReport()
          ? report(request, html, storage, scratch.folder())
          : ExitStatus.DONE;
    } catch (IOException e) {
      throw new JobException(
          "Cannot make the report: " + Exceptions.describe(Exceptions.rootCause(e)) + ".", e);
    }
  }

  private int report(ReportRequest request, Optional<Location> html, Storage storage, Path scratch)
      throws IOException {
    try (ReportBuilder builder = new ReportBuilder(request, storage, scratch)) {
      Report report = builder.report();
      spec.commandLine().getOut().print(options.json ? Json.pretty(report) : ReportText.of(report));
      if (html.isPresent()) {
        write(html.get(), ReportPage.of(report, builder, storage, scratch), storage);
      }
      return report.passes() ? ExitStatus.DONE : ExitStatus.FLOOR_MISSED;
    }
  }

  private void export(StateExport export, Storage storage, Path scratch) throws IOException {
    StateExport.Result result = export.write(storage, scratch);
    PrintWriter err = spec.commandLine().getErr();
    result.warnings().forEach(warning -> err.println("Warning: " + warning));
    err.println(
        "The export is %s (stems: %s, failed tracks: %s)"
            .formatted(Summary.shortened(export.file()), result.stems(), result.failed()));
  }

  private void write(Location file, String page, Storage storage) {
    try {
      storage.write(file, page.getBytes(StandardCharsets.UTF_8));
    } catch (IOException e) {
      throw new JobException(
          "Cannot write the page %s: %s.".formatted(file, Exceptions.describe(e)), e);
    }
    spec.commandLine().getOut().flush();
    spec.commandLine().getErr().println("The page is " + Summary.shortened(file));
  }
}
