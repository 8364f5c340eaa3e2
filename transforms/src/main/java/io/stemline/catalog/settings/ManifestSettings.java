package io.stemline.catalog.settings;

import io.stemline.core.storage.Location;
import java.io.Serializable;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The user's instructions for reading manifests.
 *
 * @param encoding the character set of text manifests; null to detect it
 * @param audioRoot the base of relative paths; null for the format's default
 * @param columns for a standard column such as {@code uri}, its name in the manifest
 */
public record ManifestSettings(
    @Nullable String encoding, @Nullable Location audioRoot, Map<String, String> columns)
    implements Serializable {
  public static final ManifestSettings DEFAULT = new ManifestSettings(null, null, Map.of());
}
