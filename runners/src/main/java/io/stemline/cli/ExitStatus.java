package io.stemline.cli;

import io.stemline.core.error.Exceptions;
import io.stemline.core.error.JobException;
import io.stemline.core.error.UsageException;
import java.io.PrintWriter;
import java.util.Optional;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.ParameterException;

/** The exit statuses, and the one message that goes with a fault. */
final class ExitStatus {
  static final int DONE = 0;
  static final int FAILED = 1;
  static final int USAGE = 2;
  static final int TOO_MANY_FAILURES = 3;
  static final int FLOOR_MISSED = 4;
  static final int INTERRUPTED = 130;

  private ExitStatus() {}

  static int report(Throwable fault, PrintWriter err) {
    if (InterruptHandler.received()
        || Exceptions.find(fault, InterruptedException.class).isPresent()) {
      err.println("stemline: interrupted. Finished tracks are kept; run it again to go on.");
      return INTERRUPTED;
    }
    if (fault instanceof ParameterException wrong) {
      err.println("stemline: " + wrong.getMessage());
      err.printf("See '%s --help'.%n", wrong.getCommandLine().getCommandSpec().qualifiedName());
      return USAGE;
    }
    if (fault instanceof UsageException) {
      err.println("stemline: " + fault.getMessage());
      return USAGE;
    }
    LoggerFactory.getLogger(ExitStatus.class).error("The job failed", fault);
    err.println("stemline: " + explain(fault));
    return FAILED;
  }

  private static String explain(Throwable fault) {
    Optional<JobException> known = Exceptions.find(fault, JobException.class);
    if (known.isPresent()) {
      return String.valueOf(known.get().getMessage());
    }

    Optional<LinkageError> broken = Exceptions.find(fault, LinkageError.class);
    if (broken.isPresent()) {
      return "A library is missing or of the wrong version (%s). Build again with 'mvn clean', and run 'stemline doctor'."
          .formatted(Exceptions.describe(broken.get()));
    }
    return "The job could not finish: "
        + Exceptions.describe(Exceptions.rootCause(fault))
        + ". Finished tracks are kept. Run it again with STEMLINE_LOG=info to see more.";
  }
}
