package io.stemline.beam.steps;

import io.stemline.catalog.CatalogEntry;
import io.stemline.core.error.OutageDetector;
import io.stemline.core.storage.StorageSettings;
import io.stemline.job.plan.InputLookup;
import java.io.IOException;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.PCollectionTuple;
import org.apache.beam.sdk.values.TupleTag;
import org.apache.beam.sdk.values.TupleTagList;
import org.jspecify.annotations.Nullable;

/** Gives each manifest row its input's size and version: on S3, from listings of ranges of keys. */
public final class LookUpInputs
    extends PTransform<PCollection<CatalogEntry>, PCollection<CatalogEntry>> {
  private static final long serialVersionUID = 1L;
  private static final TupleTag<CatalogEntry> KNOWN = new TupleTag<>("known");
  private static final TupleTag<CatalogEntry> REMOTE = new TupleTag<>("remote");

  private final StorageSettings storage;
  private final Workers workers;

  private LookUpInputs(StorageSettings storage, Workers workers) {
    this.storage = storage;
    this.workers = workers;
  }

  public static LookUpInputs in(StorageSettings storage, Workers workers) {
    return new LookUpInputs(storage, workers);
  }

  @Override
  public PCollection<CatalogEntry> expand(PCollection<CatalogEntry> entries) {
    Coder<CatalogEntry> coder = entries.getCoder();
    PCollectionTuple parted =
        entries.apply(
            "Local",
            ParDo.of(new Local(storage, workers)).withOutputTags(KNOWN, TupleTagList.of(REMOTE)));
    PCollection<CatalogEntry> listed =
        parted
            .get(REMOTE)
            .setCoder(coder)
            // With the id, so that a million excerpts of one file make no single group.
            .apply(new GroupInRanges<>(entry -> entry.inputUri() + '\0' + entry.id()))
            .apply("Remote", ParDo.of(new Remote(storage, workers)))
            .setCoder(coder);
    return PCollectionList.of(parted.get(KNOWN).setCoder(coder))
        .and(listed)
        .apply(Flatten.pCollections());
  }

  static final class Local extends JobFn<CatalogEntry, CatalogEntry> {
    private static final long serialVersionUID = 1L;
    private transient @Nullable OutageDetector outage;

    Local(StorageSettings storage, Workers workers) {
      super(storage, workers);
    }

    @ProcessElement
    public void lookUp(@Element CatalogEntry entry, MultiOutputReceiver out)
        throws IOException, InterruptedException {
      if (!InputLookup.isNeeded(entry)) {
        out.get(KNOWN).output(entry);
      } else if (entry.input().isLocal()) {
        attempt(storage -> out.get(KNOWN).output(noted(InputLookup.one(entry, storage))));
      } else {
        out.get(REMOTE).output(entry);
      }
    }

    private CatalogEntry noted(CatalogEntry found) {
      outage = outage == null ? new OutageDetector() : outage;
      outage.recordInput(found.inputUri(), found.failure());
      return found;
    }
  }

  static final class Remote extends JobFn<KV<Integer, Iterable<CatalogEntry>>, CatalogEntry> {
    private static final long serialVersionUID = 1L;

    Remote(StorageSettings storage, Workers workers) {
      super(storage, workers);
    }

    @ProcessElement
    public void lookUp(
        @Element KV<Integer, Iterable<CatalogEntry>> range, OutputReceiver<CatalogEntry> out)
        throws IOException, InterruptedException {
      attempt(storage -> InputLookup.all(listOf(range.getValue()), storage).forEach(out::output));
    }
  }
}
