package io.stemline.beam.steps;

import io.stemline.catalog.CatalogEntry;
import io.stemline.core.serialization.Sha256;
import java.util.List;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.Top;
import org.apache.beam.sdk.transforms.View;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionView;
import org.apache.beam.sdk.values.TypeDescriptors;

/**
 * Keeps the entries of about {@code limit} ids, chosen by their hashes, so that a sample is spread
 * over the catalog and is the same on every run. Entries that ask for one id stay together.
 */
public final class SampleCatalog
    extends PTransform<PCollection<CatalogEntry>, PCollection<CatalogEntry>> {
  private static final long serialVersionUID = 1L;

  private final int limit;

  private SampleCatalog(int limit) {
    this.limit = limit;
  }

  public static SampleCatalog to(int limit) {
    return new SampleCatalog(limit);
  }

  @Override
  public PCollection<CatalogEntry> expand(PCollection<CatalogEntry> entries) {
    PCollectionView<Long> threshold =
        entries
            .apply(
                "Hash",
                MapElements.into(TypeDescriptors.longs()).via(entry -> Sha256.asLong(entry.id())))
            .apply(Top.smallest(limit))
            .apply(
                "Last",
                MapElements.into(TypeDescriptors.longs())
                    .via((List<Long> least) -> least.isEmpty() ? 0L : least.get(least.size() - 1)))
            .apply(View.asSingleton());
    return entries
        .apply("Keep", ParDo.of(new Keep(threshold)).withSideInputs(threshold))
        .setCoder(entries.getCoder());
  }

  static final class Keep extends DoFn<CatalogEntry, CatalogEntry> {
    private static final long serialVersionUID = 1L;

    private final PCollectionView<Long> threshold;

    Keep(PCollectionView<Long> threshold) {
      this.threshold = threshold;
    }

    @ProcessElement
    public void keep(ProcessContext context) {
      if (Sha256.asLong(context.element().id()) <= context.sideInput(threshold)) {
        context.output(context.element());
      }
    }
  }
}
