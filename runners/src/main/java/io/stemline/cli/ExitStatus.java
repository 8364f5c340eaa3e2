package io.stemline.cli;

import io.stemline.core.error.Exceptions;
import io.stemline.core.error.JobException;
import io.stemline.core.error.UsageException;
import java.io.PrintWriter;
import java.util.Optional;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.ParameterException;

/** The exit statuses, and the error message that is printed for each kind of failure. */
final class ExitStatus {
  static final int DONE = 0;
  static final int FAILED = 1;
  static final int USAGE = 2;
  static final int TOO_MANY_FAILURES = 3;
  static final int FLOOR_MISSED = 4;
  static final int UNUSABLE_DATASET = 5;
  static final int PRUNE_REFUSED = 6;
  static final int INTERRUPTED = 130;

  private ExitStatus() {}

  static int report(Throwable error, PrintWriter err) {
    if (InterruptHandler.received()
        || Exceptions.find(error, InterruptedException.class).isPresent()) {
      err.println("stemline: interrupted. Finished tracks are kept; run it again to resume.");
      return INTERRUPTED;
    }
    if (error instanceof ParameterException invalid) {
      err.println("stemline: " + invalid.getMessage());
      err.printf("See '%s --help'.%n", invalid.getCommandLine().getCommandSpec().qualifiedName());
      return USAGE;
    }
    if (error instanceof UsageException) {
      err.println("stemline: " + error.getMessage());
      return USAGE;
    }
    LoggerFactory.getLogger(ExitStatus.class).error("The job failed", error);
    err.println("stemline: " + explain(error));
    return FAILED;
  }

  private static String explain(Throwable error) {
    Optional<JobException> known = Exceptions.find(error, JobException.class);
    if (known.isPresent()) {
      return String.valueOf(known.get().getMessage());
    }

    Optional<LinkageError> linkageError = Exceptions.find(error, LinkageError.class);
    if (linkageError.isPresent()) {
      return "A library is missing or of the wrong version (%s). Build again with 'mvn clean', and run 'stemline doctor'."
          .formatted(Exceptions.describe(linkageError.get()));
    }
    return "The job could not finish: "
        + Exceptions.describe(Exceptions.rootCause(error))
        + ". Finished tracks are kept. Run it again with STEMLINE_LOG=info to see more.";
  }
}
