package io.stemline.beam.steps;

import io.stemline.catalog.CatalogEntry;
import io.stemline.core.serialization.Sha256;
import java.util.List;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.Top;
import org.apache.beam.sdk.transforms.View;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionView;
import org.apache.beam.sdk.values.TypeDescriptors;

/**
 * Keeps the entries of about {@code limit} ids. Ids are chosen by hash, so the sample is
 * deterministic and spread over the catalog. Entries with the same id are kept or dropped together.
 */
public final class SampleCatalog
    extends PTransform<PCollection<CatalogEntry>, PCollection<CatalogEntry>> {
  private static final long serialVersionUID = 1L;

  private final int limit;

  public SampleCatalog(int limit) {
    this.limit = limit;
  }

  @Override
  public PCollection<CatalogEntry> expand(PCollection<CatalogEntry> entries) {
    PCollectionView<Long> threshold =
        entries
            .apply(
                "HashIds",
                MapElements.into(TypeDescriptors.longs()).via(entry -> Sha256.asLong(entry.id())))
            .apply(Top.smallest(limit))
            .apply(
                "FindThreshold",
                MapElements.into(TypeDescriptors.longs())
                    .via((List<Long> least) -> least.isEmpty() ? 0L : least.get(least.size() - 1)))
            .apply(View.asSingleton());
    return FilterWithSideInput.apply(
        "KeepSample", entries, threshold, (max, entry) -> Sha256.asLong(entry.id()) <= max);
  }
}
