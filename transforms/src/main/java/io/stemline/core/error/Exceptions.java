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

/** Turns exceptions into words for users. */
public final class Exceptions {
  private Exceptions() {}

  /** One line with no class names. Java's file exceptions often give only a path. */
  public static String describe(Throwable fault) {
    String message = Objects.toString(fault.getMessage(), fault.getClass().getSimpleName());
    message = message.lines().findFirst().orElse("");
    if (fault instanceof FileSystemException file && file.getReason() == null) {
      return message + ": " + reason(file);
    }
    return message;
  }

  /** The fault of work that ran on another thread, to be thrown on this one. */
  public static RuntimeException unchecked(ExecutionException failed) {
    if (failed.getCause() instanceof Error error) {
      throw error;
    }
    return failed.getCause() instanceof RuntimeException cause
        ? cause
        : new IllegalStateException(failed);
  }

  /** The same for work that may fail with an {@link IOException}, which is returned. */
  public static IOException ioOrUnchecked(ExecutionException failed) {
    if (failed.getCause() instanceof IOException fault) {
      return fault;
    }
    throw unchecked(failed);
  }

  /** The last in the chain of causes. */
  public static Throwable rootCause(Throwable fault) {
    return causes(fault).reduce(fault, (outer, inner) -> inner);
  }

  /** The first exception of a type in the chain of causes of {@code fault}. */
  public static <T extends Throwable> Optional<T> find(Throwable fault, Class<T> type) {
    return causes(fault).filter(type::isInstance).map(type::cast).findFirst();
  }

  /** The limit guards against a chain of causes that forms a cycle. */
  private static Stream<Throwable> causes(Throwable fault) {
    return Stream.iterate(fault, Objects::nonNull, Throwable::getCause).limit(50);
  }

  private static String reason(FileSystemException fault) {
    if (fault instanceof NoSuchFileException) {
      return "no such file or folder";
    } else if (fault instanceof AccessDeniedException) {
      return "permission denied";
    } else if (fault instanceof FileAlreadyExistsException
        || fault instanceof NotDirectoryException) {
      return "a file is in the way";
    }
    return fault.getClass().getSimpleName();
  }
}
