package io.stemline.catalog.manifest;

import io.stemline.core.storage.Location;

/** A manifest whose format may keep the audio in another folder than the manifest's own. */
public interface HasAudioFolder {
  /** The base of relative paths and derived ids. It takes {@code --audio-root} into account. */
  Location audioFolder();
}
