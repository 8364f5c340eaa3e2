package io.stemline.job;

import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.StemNames;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import io.stemline.job.input.HashingStorage;
import io.stemline.job.output.TrackFolder;
import io.stemline.scoring.mix.TrackMixes;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.DoubleConsumer;

/** Scores another tool's stems, which are read in place from {@code FOLDER/TRACK_ID/STEM.EXT}. */
public record ScoreOperation(Location folder) implements TrackOperation {
  private static final int MAX_NAME_LENGTH = 54;

  @Override
  public String id() {
    String name = folder.name().replaceAll("[^A-Za-z0-9_.-]", "_");
    return name.equals("estimates")
        ? name
        : "estimates-" + name.substring(0, Math.min(name.length(), MAX_NAME_LENGTH));
  }

  @Override
  public String verb() {
    return "score";
  }

  @Override
  public Map<String, Object> outputSettings() {
    return Map.of("estimates", folder.uri());
  }

  @Override
  public TrackFolder process(TrackAttempt attempt, TrackFolder folder, ResumeDecision decision)
      throws IOException {
    MarkerFactory.ProcessingInfo effort =
        new MarkerFactory.ProcessingInfo(
            attempt.worker(), null, attempt.attempts().incrementAndGet(), null);
    TrackMixes mixes = attempt.findMixes();
    return attempt.score(folder, scoring -> scoring.scoreEstimates(this, mixes, effort));
  }

  @Override
  public StoredFile versionedInput(
      StoredFile input, CatalogEntry entry, String trackId, Storage storage) throws IOException {
    String stems = Sha256.of(Json.line(stemsOf(trackId, storage)));
    return new StoredFile(input.location(), input.bytes(), input.version() + " " + stems);
  }

  @Override
  public String otherContent(Task task, HashingStorage storage, DoubleConsumer onSeconds)
      throws IOException {
    Map<String, String> hashes = new TreeMap<>();
    for (StoredFile stem : stemsOf(task.trackId(), storage).values()) {
      hashes.put(stem.location().uri(), storage.sha256(stem, onSeconds));
    }
    return Sha256.of(Json.line(hashes));
  }

  /**
   * A track's files by stem name. If two differ only in extension, the first in sort order is used.
   */
  Map<String, StoredFile> stemsOf(String trackId, Storage storage) throws TrackException {
    // Demucs and Spleeter name the output of MUSDB18's SONG.stem.mp4 "SONG.stem".
    for (String name : List.of(trackId, trackId + ".stem")) {
      Map<String, StoredFile> stems = new TreeMap<>();
      try {
        storage.files(folder.resolve(name)).stream()
            .sorted(Comparator.comparing(StoredFile::location))
            .filter(file -> FileNames.isMedia(file.location().name()))
            .forEach(
                file ->
                    stems.putIfAbsent(FileNames.withoutExtension(file.location().name()), file));
      } catch (IOException e) {
        throw Recording.at(folder.resolve(name)).inputError(e);
      }
      stems.keySet().removeIf(stem -> stem.startsWith(".") || StemNames.isMixture(stem));
      for (StoredFile file : stems.values()) {
        if (file.location().name().toLowerCase(Locale.ROOT).endsWith(".stem.mp4")) {
          throw new TrackException(
              ErrorCode.BAD_REFERENCE,
              file.location()
                  + " holds several stems, but --estimates needs one file for each stem; score it"
                  + " with evaluate --format stem.mp4 instead");
        }
      }
      if (!stems.isEmpty()) {
        return stems;
      }
    }
    throw new TrackException(
        ErrorCode.INPUT_NOT_FOUND, "there are no stems to score in " + folder.resolve(trackId));
  }
}
