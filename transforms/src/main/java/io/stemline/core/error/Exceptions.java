package io.stemline.core.error;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;

/** Describes exceptions for users, and searches their chains of causes. */
public final class Exceptions {
  private Exceptions() {}

  /**
   * A one-line description. Adds the reason to Java's file exceptions, which often give only a
   * path.
   */
  public static String describe(Throwable error) {
    String message = Objects.toString(error.getMessage(), error.getClass().getSimpleName());
    message = message.lines().findFirst().orElse("");
    if (error instanceof FileSystemException file && file.getReason() == null) {
      return message + ": " + reason(file);
    }
    return message;
  }

  /**
   * Unwraps the exception of a task that ran on another thread, so that the caller can throw it.
   */
  public static RuntimeException unchecked(ExecutionException failed) {
    if (failed.getCause() instanceof Error error) {
      throw error;
    }
    return failed.getCause() instanceof RuntimeException cause
        ? cause
        : new IllegalStateException(failed);
  }

  /** Unwraps the exception of a task: returns an {@link IOException}, and throws any other type. */
  public static IOException ioOrUnchecked(ExecutionException failed) {
    if (failed.getCause() instanceof IOException error) {
      return error;
    }
    throw unchecked(failed);
  }

  /** The last exception in the chain of causes. */
  public static Throwable rootCause(Throwable error) {
    return causes(error).reduce(error, (outer, inner) -> inner);
  }

  /** The first exception of a type in the chain of causes of an error. */
  public static <T extends Throwable> Optional<T> find(Throwable error, Class<T> type) {
    return causes(error).filter(type::isInstance).map(type::cast).findFirst();
  }

  /** The limit guards against a chain of causes that forms a cycle. */
  private static Stream<Throwable> causes(Throwable error) {
    return Stream.iterate(error, Objects::nonNull, Throwable::getCause).limit(50);
  }

  private static String reason(FileSystemException error) {
    if (error instanceof NoSuchFileException) {
      return "no such file or folder";
    } else if (error instanceof AccessDeniedException) {
      return "permission denied";
    } else if (error instanceof FileAlreadyExistsException
        || error instanceof NotDirectoryException) {
      return "a file is in the way";
    }
    return error.getClass().getSimpleName();
  }
}
