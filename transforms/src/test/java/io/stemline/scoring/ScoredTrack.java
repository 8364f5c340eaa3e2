package io.stemline.scoring;

import io.stemline.audio.recording.DecodedAudioCache;
import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.Entries;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** A track's references and estimates as files, and their scores. */
final class ScoredTrack {
  private final Path folder;
  private final int rate;
  private final Map<String, Recording> references = new TreeMap<>();
  private final Map<String, Recording> estimates = new TreeMap<>();
  private Location mixture;
  double gain = 1;
  List<String> offered;

  ScoredTrack(Path folder, int rate) {
    this.folder = folder;
    this.rate = rate;
  }

  ScoredTrack mixture(float[][] samples) throws IOException {
    mixture = write("mixture", samples, rate).location();
    return this;
  }

  ScoredTrack reference(String stem, float[][] samples) throws IOException {
    references.put(stem, write("references/" + stem, samples, rate));
    return this;
  }

  ScoredTrack estimate(String stem, float[][] samples) throws IOException {
    return estimate(stem, samples, rate);
  }

  ScoredTrack estimate(String stem, float[][] samples, int ownRate) throws IOException {
    estimates.put(stem, write("estimates/" + stem, samples, ownRate));
    return this;
  }

  Scorer.Result score() throws IOException {
    CatalogEntry entry = Entries.withStems(mixture, folder, references);
    List<String> all = offered == null ? List.copyOf(estimates.keySet()) : offered;
    try (DecodedAudioCache cache =
        new DecodedAudioCache(new LocalStorage(), Retries.STANDARD, folder, seconds -> {})) {
      return Scorer.score(
          cache, entry, entry.mixture(null), new Scorer.Stems(estimates, gain, all), () -> {});
    }
  }

  private Recording write(String name, float[][] samples, int fileRate) throws IOException {
    return Recording.at(
        Location.of(AudioFiles.write(folder.resolve(name + ".wav"), samples, fileRate)));
  }
}
