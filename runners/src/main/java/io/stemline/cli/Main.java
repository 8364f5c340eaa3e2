package io.stemline.cli;

import io.stemline.core.error.JobException;
import io.stemline.core.storage.StorageSettings;
import io.stemline.flink.Submission;
import io.stemline.options.ArgumentPreprocessor;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The entry point of {@code scripts/stemline} and of the jar. */
@Command(
    name = "stemline",
    mixinStandardHelpOptions = true,
    versionProvider = Versions.class,
    synopsisSubcommandLabel = "COMMAND",
    description = "Splits whole catalogs of audio into stems.",
    subcommands = {
      SeparateCommand.class,
      EvaluateCommand.class,
      ReportCommand.class,
      DatasetCommand.class,
      ModelsCommand.class,
      DoctorCommand.class
    },
    footer = {
      "",
      "Examples:",
      "  stemline separate song.mp3 --output out",
      "  stemline separate ~/Music --output out --flac",
      "  stemline evaluate musdb18hq/test --output out && stemline report out",
      "  stemline models list",
      "  stemline separate --help"
    })
public final class Main {
  private Main() {}

  public static void main(String[] args) {
    boolean ownProcess = !Submission.isCalledByFlink();
    if (ownProcess || Submission.isFlinkClient()) {
      if (!ownProcess) {
        // Never closed: Hadoop logs its shutdown, which Flink's client would print on stdout.
        StorageSettings.Lease unused = new StorageSettings().lease();
      }
      InterruptHandler.forwardTo(Thread.currentThread());
      int status = run(utf8(System.out), utf8(System.err), args);
      if (ownProcess || status != ExitStatus.DONE) {
        System.exit(status);
      }
      return;
    }
    runInJobManager(args);
  }

  /**
   * An exit would take the JobManager down. It shows an exception's message, and learns from the
   * cause that a job which it submits again after a restart has ended already.
   */
  static void runInJobManager(String... args) {
    StringWriter err = new StringWriter();
    List<Exception> faults = new ArrayList<>();
    if (run(utf8(System.out), new PrintWriter(err), faults::add, args) != ExitStatus.DONE) {
      throw new JobException(err.toString().strip(), faults.isEmpty() ? null : faults.get(0));
    }
  }

  /** Runs a command in this JVM, and returns its exit status. */
  static int run(PrintWriter out, PrintWriter err, String... args) {
    return run(out, err, fault -> {}, args);
  }

  private static int run(
      PrintWriter out, PrintWriter err, Consumer<Exception> onFault, String... args) {
    CommandLine commandLine =
        new CommandLine(new Main())
            .setOut(out)
            .setErr(err)
            .setExpandAtFiles(false)
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setOverwrittenOptionsAllowed(true)
            .setUsageHelpWidth(100)
            .setUsageHelpLongOptionsMaxWidth(26)
            .setParameterExceptionHandler((fault, words) -> ExitStatus.report(fault, err))
            .setExecutionExceptionHandler(
                (fault, line, parsed) -> {
                  onFault.accept(fault);
                  return ExitStatus.report(fault, err);
                });
    try {
      return commandLine.execute(
          ArgumentPreprocessor.prepare(commandLine, List.of(args)).toArray(String[]::new));
    } catch (RuntimeException | LinkageError | OutOfMemoryError e) {
      return ExitStatus.report(e, err);
    } finally {
      out.flush();
      err.flush();
    }
  }

  private static PrintWriter utf8(PrintStream stream) {
    return new PrintWriter(stream, true, StandardCharsets.UTF_8);
  }
}
