package io.stemline.job;

import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.core.error.ReadErrors;
import io.stemline.core.error.TrackException;
import io.stemline.core.parquet.StemRow;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import io.stemline.job.input.HashingStorage;
import io.stemline.job.output.Marker;
import io.stemline.job.output.ReferenceContent;
import io.stemline.scoring.ReferencePlan;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.DoubleConsumer;

/** Compares references by content, so that moving or touching them does not repeat the scoring. */
record ReferenceCheck(ModelRun run, CatalogEntry entry) {
  /** Adds this check to the marker's other check, if its scores need it. This reads nothing. */
  static Optional<Recheck> after(
      Optional<Recheck> other, ModelRun run, CatalogEntry entry, Marker marker) {
    ReferenceCheck check = new ReferenceCheck(run, entry);
    if (!check.isDue(marker)) {
      return other;
    }
    return Optional.of(
        (storage, onSeconds) -> {
          Optional<Marker> kept =
              other.isEmpty() ? Optional.of(marker) : other.get().confirm(storage, onSeconds);
          return kept.isPresent() && check.isDue(kept.get())
              ? Optional.of(check.compare(kept.get(), storage, onSeconds))
              : kept;
        });
  }

  /** Whether the entry's references have the recorded metadata. */
  static boolean hasStamp(CatalogEntry entry, ReferenceContent recorded) {
    return recorded.stamp().equals(HashingStorage.stampOf(filesOf(entry)));
  }

  private boolean isDue(Marker marker) {
    Marker.Scoring scoring = marker.scoring();
    if (scoring == null || scoring.fingerprint().isEmpty() || entry.references().isEmpty()) {
      return false;
    }
    boolean current = TrackScoring.isCurrent(run.operation(), entry, marker);
    ReferenceContent recorded = scoring.references();
    // Scores without a hash get one, but only while their references are known to be unchanged.
    return recorded == null ? current : !current || !recorded.files().equals(fileNames());
  }

  /** Hashes the references. */
  ReferenceContent read(Marker marker, Storage storage, DoubleConsumer onSeconds)
      throws TrackException {
    List<StoredFile> files = filesOf(entry);
    HashingStorage hashing = new HashingStorage(storage, run.runId(), files);
    Map<String, List<?>> content = new HashMap<>();
    for (Map.Entry<String, Recording> reference : entry.references().entrySet()) {
      Recording recording = reference.getValue();
      String sha256 = "";
      try {
        sha256 = hashing.sha256(recording, onSeconds);
      } catch (TrackException e) {
        // The scorer reports a reference that is missing or cannot be read.
        if (ReadErrors.isTransient(e)) {
          throw recording.inputError(e);
        }
      }
      content.put(reference.getKey(), List.of(sha256, recording.padded() != null));
    }
    String sha256 = TrackScoring.plan(run.operation(), entry, marker).fingerprint(content);
    return new ReferenceContent(sha256, HashingStorage.stampOf(files), fileNames());
  }

  /** Returns the marker with scores that are either current, or marked to be computed again. */
  private Marker compare(Marker marker, Storage storage, DoubleConsumer onSeconds)
      throws TrackException {
    Marker.Scoring scoring = Objects.requireNonNull(marker.scoring());
    ReferenceContent now = read(marker, storage, onSeconds);
    ReferenceContent before = Objects.requireNonNullElse(scoring.references(), now);
    // The reader's check runs first, and skips the scores of references that have moved.
    if (scoring.readerRevision() < Marker.READER_REVISION
        || !before.sha256().equals(now.sha256())
        || before.files().size() != now.files().size()) {
      return marker.withScoring(scoring.rechecked(false));
    }
    Map<String, String> moved = new HashMap<>();
    for (int i = 0; i < now.files().size(); i++) {
      moved.put(before.files().get(i), now.files().get(i));
    }
    String fingerprint = TrackScoring.plan(run.operation(), entry, marker).fingerprint();
    return marker
        .withScoring(scoring.withReferences(fingerprint, now).withMixture(mixture(scoring, moved)))
        .withReferenceFiles(referenceFiles(marker, moved));
  }

  /** A summed mixture consists of references, so it moves with them. */
  private List<Recording> mixture(Marker.Scoring scoring, Map<String, String> moved) {
    if (!entry.summed()) {
      return scoring.mixture();
    }
    Map<String, Recording> byName = new HashMap<>();
    entry.references().values().forEach(part -> byName.put(firstNameOf(part), part));
    return scoring.mixture().stream()
        .map(part -> byName.getOrDefault(moved.get(firstNameOf(part)), part))
        .toList();
  }

  private static Map<String, Map<String, Double>> referenceFiles(
      Marker marker, Map<String, String> moved) {
    Map<String, Map<String, Double>> byStem = new HashMap<>();
    for (StemRow stem : marker.stems()) {
      Map<String, Double> old = stem.referenceFiles();
      if (old != null) {
        Map<String, Double> weights = new TreeMap<>();
        old.forEach((file, weight) -> weights.put(moved.getOrDefault(file, file), weight));
        byStem.put(stem.stem(), weights);
      }
    }
    return byStem;
  }

  private List<String> fileNames() {
    List<String> names = new ArrayList<>(List.of(entry.inputUri()));
    sorted(entry).forEach(reference -> names.addAll(ReferencePlan.namesOf(reference)));
    return names;
  }

  private static String firstNameOf(Recording recording) {
    return ReferencePlan.namesOf(recording).get(0);
  }

  private static List<StoredFile> filesOf(CatalogEntry entry) {
    return HashingStorage.filesOf(sorted(entry));
  }

  private static List<Recording> sorted(CatalogEntry entry) {
    return List.copyOf(new TreeMap<>(entry.references()).values());
  }
}
