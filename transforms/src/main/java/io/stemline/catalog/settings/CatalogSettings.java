package io.stemline.catalog.settings;

import java.io.Serializable;
import java.util.List;

/**
 * The user's instructions for turning inputs into tracks.
 *
 * @param excludes globs of the files and folders to skip
 */
public record CatalogSettings(List<String> excludes, ManifestSettings manifests)
    implements Serializable {
  public static final CatalogSettings DEFAULT =
      new CatalogSettings(List.of(), ManifestSettings.DEFAULT);
}
