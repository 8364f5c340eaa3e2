package io.stemline.job.plan;

import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.listing.SkipReason;
import io.stemline.core.parquet.Status;
import io.stemline.core.parquet.TrackRow;
import io.stemline.core.storage.Location;
import io.stemline.job.ResumeDecision;
import io.stemline.job.Task;
import io.stemline.job.TrackResult;
import io.stemline.job.prune.Orphan;
import java.io.Serializable;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One line of a dry run: what a real run would do with one input.
 *
 * @param action {@code separate}, {@code score}, {@code cut}, {@code rename}, {@code skip} or
 *     {@code fail}; or {@link #IGNORE} for a file that is not an input; {@link #REMOVE}, {@link
 *     #ORPHAN} or {@link #REFUSE} for pruning
 * @param files the stem of each file, if the input is a multitrack
 */
public record DryRunRow(
    String action,
    String trackId,
    String modelId,
    String inputUri,
    String reason,
    @Nullable List<MappedFile> files)
    implements Serializable {

  public static final String IGNORE = "ignore";

  /** An orphan that the run would remove, unless pruning is refused. */
  public static final String REMOVE = "remove";

  /** An orphan that stays. */
  public static final String ORPHAN = "orphan";

  /** Not an input: the reason says why {@code --prune} would be refused. */
  public static final String REFUSE = "refuse";

  public DryRunRow(String action, String trackId, String modelId, String inputUri, String reason) {
    this(action, trackId, modelId, inputUri, reason, null);
  }

  public DryRunRow withFilesOf(CatalogEntry entry) {
    return new DryRunRow(action, trackId, modelId, inputUri, reason, MappedFile.allOf(entry));
  }

  /** The row of a skipped file or folder, which has neither a track nor a model. */
  public static DryRunRow ignored(Location location, SkipReason reason) {
    return new DryRunRow(IGNORE, "", "", location.uri(), reason.key());
  }

  public static DryRunRow of(Orphan orphan, boolean prunes) {
    String input = orphan.inputUri();
    return new DryRunRow(
        prunes && input != null ? REMOVE : ORPHAN,
        orphan.trackId(),
        orphan.modelId(),
        Objects.toString(input, ""),
        "no longer in the catalog");
  }

  public static DryRunRow refusal(String reason) {
    return new DryRunRow(REFUSE, "", "", "", reason);
  }

  /** The row of a task. {@code verb} is the usual action of its operation. */
  public static DryRunRow of(Task task, String verb) {
    return new DryRunRow(
        switch (task.why()) {
          case UNSCORED -> "score";
          case RENAMED -> "rename";
          default -> task.why().isOnlyCheck() ? "skip" : verb;
        },
        task.trackId(),
        task.modelId(),
        task.entry().inputUri(),
        task.why().reason(),
        MappedFile.allOf(task.entry()));
  }

  public static DryRunRow of(TrackResult settled) {
    TrackRow row = settled.track();
    boolean failed = row.status() == Status.FAILED;
    return new DryRunRow(
        failed ? "fail" : "skip",
        row.trackId(),
        row.modelId(),
        row.inputUri(),
        failed ? row.errorCode() + " " + row.errorMessage() : ResumeDecision.DONE.reason());
  }
}
