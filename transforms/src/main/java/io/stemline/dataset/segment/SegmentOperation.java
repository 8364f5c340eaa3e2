package io.stemline.dataset.segment;

import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.names.StemMapping;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.source.MixRemoval;
import io.stemline.dataset.source.Submix;
import io.stemline.dataset.source.TargetRouter;
import io.stemline.dataset.source.TrackSources;
import io.stemline.job.ResumeDecision;
import io.stemline.job.Task;
import io.stemline.job.TrackAttempt;
import io.stemline.job.TrackOperation;
import io.stemline.job.input.HashingStorage;
import io.stemline.job.output.Fingerprint;
import io.stemline.job.output.Marker;
import io.stemline.job.output.OutputLayout;
import io.stemline.job.output.TrackFolder;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.DoubleConsumer;
import java.util.stream.Stream;

/**
 * The first step of a dataset job: cuts each track's stems into segments, and stores the segments
 * in the output's work folder.
 */
public record SegmentOperation(Recipe recipe) implements TrackOperation {
  @Override
  public String id() {
    return "dataset";
  }

  @Override
  public String verb() {
    return "cut";
  }

  @Override
  public Map<String, Object> outputSettings() {
    return Segmenter.describe(recipe);
  }

  @Override
  public boolean scoresStems() {
    return false;
  }

  @Override
  public List<Recording> recordingsOf(CatalogEntry entry) {
    return Stream.concat(entry.mixture(null).stream(), entry.references().values().stream())
        .distinct()
        .toList();
  }

  @Override
  public TrackFolder process(TrackAttempt attempt, TrackFolder folder, ResumeDecision decision)
      throws IOException {
    Task task = attempt.task();
    Fingerprint fingerprint = attempt.run().fingerprintOf(task.input(), task.entry());
    return attempt.commit(
        folder,
        "cpu",
        (scratch, listener) -> {
          // A fixed reader, or a file that was replaced by one of the same size and time, gives
          // another pack under the same fingerprint. Its shards must be rewritten.
          String stamp = attempt.storage().stamp();
          String id = Sha256.of(Json.line(List.of(fingerprint, Marker.READER_REVISION, stamp)));
          return new Segmenter(recipe, task.entry(), scratch, listener)
              .segment(attempt.storage(), id);
        });
  }

  @Override
  public String otherContent(Task task, HashingStorage storage, DoubleConsumer onSeconds)
      throws IOException {
    CatalogEntry entry = task.entry();
    Map<String, List<?>> sources = new TreeMap<>();
    for (Map.Entry<String, Recording> source : entry.references().entrySet()) {
      Recording recording = source.getValue();
      // The examples record the files' names.
      List<String> names = recording.locations().stream().map(Location::name).toList();
      String sha256 = recording.file() == null ? "" : storage.sha256(recording, onSeconds);
      sources.put(source.getKey(), List.of(names, sha256, recording.padded() != null));
    }
    Optional<StoredFile> metadata = metadataOf(entry, storage);
    String described = metadata.isEmpty() ? "" : storage.sha256(metadata.get(), onSeconds);
    return Sha256.of(Json.line(List.of(sources, described, mappingVersion(entry, storage))));
  }

  private static Optional<StoredFile> metadataOf(CatalogEntry entry, Storage storage)
      throws IOException {
    Optional<Location> file = TrackSources.metadataFile(entry);
    return file.isEmpty() ? Optional.empty() : storage.stat(file.get());
  }

  @Override
  public StoredFile versionedInput(
      StoredFile input, CatalogEntry entry, String trackId, Storage storage) throws IOException {
    Optional<StoredFile> described = metadataOf(entry, storage);
    String others = Sha256.of(Json.line(List.of(entry.references(), described.stream().toList())));
    String version = input.version() + " " + others + mappingVersion(entry, storage);
    return new StoredFile(input.location(), input.bytes(), version);
  }

  /** Empty if the file names alone give the same targets, as they did in release 0.1.0. */
  private String mappingVersion(CatalogEntry entry, Storage storage) throws TrackException {
    StemMapping mapping = entry.mapping();
    if (mapping.fingerprint().isEmpty()
        && mapping.sources().values().stream().allMatch(source -> source.attributes().isEmpty())) {
      return "";
    }
    Map<String, String> routes = routesOf(entry, storage);
    return routes.equals(routesOf(entry.withMapping(StemMapping.NONE), storage))
        ? ""
        : " " + Sha256.of(Json.line(routes));
  }

  private Map<String, String> routesOf(CatalogEntry entry, Storage storage) throws TrackException {
    return new TargetRouter(recipe, TrackSources.of(entry, storage).parts()).routes();
  }

  /**
   * Release 0.1.0 added a mix in as a stem, and accepted an unknown name beside a silent target.
   */
  @Override
  public boolean acceptsEarlierResult(CatalogEntry entry, Storage storage, DoubleConsumer onSeconds)
      throws TrackException {
    try {
      TrackSources named = TrackSources.of(entry, storage);
      TrackSources heard = MixRemoval.apply(named, entry, storage, onSeconds);
      return new Submix(recipe, heard).recordings().equals(new Submix(recipe, named).recordings());
    } catch (TrackException e) {
      if (e.failure().code() == ErrorCode.BAD_REFERENCE) {
        return false;
      }
      throw e;
    }
  }

  @Override
  public Location folderIn(OutputLayout output) {
    return output.work("cuts");
  }
}
