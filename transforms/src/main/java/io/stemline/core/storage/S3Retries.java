package io.stemline.core.storage;

import io.stemline.core.error.Exceptions;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.Objects;
import java.util.Set;
import org.apache.hadoop.fs.s3a.CredentialInitializationException;
import org.apache.hadoop.fs.s3a.auth.NoAuthWithAWSException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.services.s3.model.S3Exception;

/**
 * Repeats a request to S3 while its fault may pass, and puts the other faults in the terms of
 * {@link Storage}. Of a store's reply only the status and code are kept: its text can quote keys.
 */
final class S3Retries {
  private static final Logger LOG = LoggerFactory.getLogger(S3Retries.class);

  private static final Duration PATIENCE = Duration.ofSeconds(90);

  /** An endpoint that has never answered is more likely mistyped than busy. */
  private static final Duration FIRST_PATIENCE = Duration.ofSeconds(8);

  /** The SDK corrects its clock from a reply that calls it skewed. */
  private static final Set<String> PASSING =
      Set.of(
          "RequestTimeout",
          "IncompleteBody",
          "OperationAborted",
          "InternalError",
          "RequestTimeTooSkewed");

  private static final Set<String> DENIALS =
      Set.of("ExpiredToken", "InvalidToken", "TokenRefreshRequired");

  private final String endpoint;
  private final Retries budget;
  private volatile boolean answered;

  S3Retries(String endpoint, int limit, long firstPauseMs) {
    this.endpoint = endpoint.isEmpty() ? "Amazon S3" : endpoint;
    this.budget =
        new Retries(limit + 1, Duration.ofMillis(Math.max(0, firstPauseMs)), Thread::sleep);
  }

  /** Runs {@code request}. A {@link FileSystemException} from it is final. */
  <T> T call(Location subject, Retries.Action<T> request) throws IOException {
    long firstFaultNs = 0;
    long startNs = System.nanoTime();
    for (int attempt = 1; ; attempt++) {
      String fault;
      try {
        requireRunning(subject);
        T result = request.run();
        answered = true;
        return result;
      } catch (FileSystemException e) {
        throw e;
      } catch (S3Exception e) {
        answered = true;
        fault = passingFault(subject, e);
      } catch (IOException | RuntimeException e) {
        requireRunning(subject);
        fault = passingFault(subject, e);
      }
      // A long upload that fails near its end still deserves another attempt.
      firstFaultNs = attempt == 1 ? System.nanoTime() : firstFaultNs;
      boolean late = answered ? isPast(firstFaultNs, PATIENCE) : isPast(startNs, FIRST_PATIENCE);
      if (attempt >= budget.attempts() || late) {
        throw new RetriesExhaustedException(
            "%s: %s failed %d times (%s); check the endpoint and the network, and run again"
                .formatted(subject, endpoint, attempt, fault));
      }
      LOG.debug("Attempt {} on {} failed: {}", attempt, subject, fault);
      budget.backOff(attempt);
    }
  }

  private static boolean isPast(long sinceNs, Duration span) {
    return System.nanoTime() - sinceNs > span.toNanos();
  }

  private static void requireRunning(Location subject) throws InterruptedIOException {
    if (Thread.currentThread().isInterrupted()) {
      throw new InterruptedIOException(subject + ": interrupted");
    }
  }

  /** Describes a fault that may pass, and throws for any other. */
  private String passingFault(Location subject, Exception fault) throws IOException {
    if (fault instanceof AwsServiceException reply) {
      return passingReply(subject, reply);
    }
    if (Exceptions.find(fault, NoAuthWithAWSException.class).isPresent()
        || Exceptions.find(fault, CredentialInitializationException.class).isPresent()) {
      // A role's keys are renewed from a service that has its own busy moments.
      if (answered
          || Exceptions.find(fault, AwsServiceException.class)
              .filter(S3Retries::isBusy)
              .isPresent()) {
        return "the credentials could not be renewed";
      }
      throw new AccessDeniedException(
          subject.uri(),
          null,
          "found no credentials for S3; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY,"
              + " or use a profile, a role or core-site.xml");
    }
    if (fault instanceof IllegalArgumentException) {
      throw new UnusableStoreException(
          subject, "cannot make a request: " + Exceptions.describe(fault));
    }
    return Exceptions.find(fault, IOException.class)
        .map(Exceptions::describe)
        .orElseGet(() -> Exceptions.describe(fault));
  }

  private String passingReply(Location subject, AwsServiceException reply) throws IOException {
    int status = reply.statusCode();
    String code =
        reply.awsErrorDetails() == null
            ? ""
            : Objects.toString(reply.awsErrorDetails().errorCode(), "");
    String shown = (status + " " + code).strip();
    if (isBusy(reply) || PASSING.contains(code)) {
      return shown;
    }
    if (status == 401 || status == 403 || DENIALS.contains(code)) {
      throw new AccessDeniedException(
          subject.uri(), null, "access denied (" + shown + "); check the credentials and policy");
    }
    if (code.equals("NoSuchBucket")) {
      throw new UnusableStoreException(
          subject, "there is no bucket " + subject.bucket() + " at " + endpoint);
    }
    if (status == 404) {
      throw new NoSuchFileException(subject.uri());
    }
    throw new UnusableStoreException(
        subject,
        "%s refused the request (%s); check the name, the region and the fs.s3a.* settings"
            .formatted(endpoint, shown));
  }

  private static boolean isBusy(AwsServiceException reply) {
    int status = reply.statusCode();
    // The reply that ends an upload can turn into an error after its status of 200 was sent.
    return status == 200
        || status == 408
        || reply.isThrottlingException()
        || (status >= 500 && status != 501);
  }
}
