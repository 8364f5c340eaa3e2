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
import io.stemline.job.output.TrackFolder;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Another tool's stems, as {@code FOLDER/TRACK_ID/STEM.EXT}. They are scored where they lie. */
public record ScoreOperation(Location folder) implements TrackOperation {
  private static final int LONGEST_NAME = 54;

  @Override
  public String id() {
    String name = folder.name().replaceAll("[^A-Za-z0-9_.-]", "_");
    return name.equals("estimates")
        ? name
        : "estimates-" + name.substring(0, Math.min(name.length(), LONGEST_NAME));
  }

  @Override
  public String verb() {
    return "score";
  }

  @Override
  public Map<String, Object> describe() {
    return Map.of("estimates", folder.uri());
  }

  @Override
  public TrackFolder process(TrackAttempt attempt, TrackFolder folder, ResumeDecision decision)
      throws IOException {
    MarkerFactory.Effort effort =
        new MarkerFactory.Effort(
            attempt.worker(), null, attempt.attempts().incrementAndGet(), null);
    return attempt.score(folder, scoring -> scoring.scoreEstimates(this, effort));
  }

  @Override
  public StoredFile versionedInput(
      StoredFile input, CatalogEntry entry, String trackId, Storage storage) throws IOException {
    String stems = Sha256.of(Json.line(stemsOf(trackId, storage)));
    return new StoredFile(input.location(), input.bytes(), input.version() + " " + stems);
  }

  /** A track's files, by stem. Of two with one name, the first by extension counts. */
  Map<String, StoredFile> stemsOf(String trackId, Storage storage) throws TrackException {
    // Demucs and Spleeter take only .mp4 off the name of a MUSDB18 file.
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
      if (!stems.isEmpty()) {
        return stems;
      }
    }
    throw new TrackException(
        ErrorCode.INPUT_NOT_FOUND, "there are no stems to score in " + folder.resolve(trackId));
  }
}
