package io.stemline.job;

import io.stemline.catalog.CatalogEntry;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import io.stemline.separation.engine.EngineSpec;
import io.stemline.separation.render.TrackSettings;
import java.util.Map;
import java.util.Optional;

/** Stems that a model makes. */
public record SeparateOperation(TrackSettings settings) implements TrackOperation {
  @Override
  public String id() {
    return settings.engine().model().id();
  }

  @Override
  public String verb() {
    return "separate";
  }

  @Override
  public String sha256() {
    return settings.engine().model().sha256();
  }

  @Override
  public int revision() {
    return settings.engine().model().descriptor().revision();
  }

  @Override
  public Map<String, Object> describe() {
    return settings.describe();
  }

  @Override
  public Optional<EngineSpec> engine() {
    return Optional.of(settings.engine());
  }

  @Override
  public StoredFile versionedInput(
      StoredFile input, CatalogEntry entry, String trackId, Storage storage) {
    return input;
  }
}
