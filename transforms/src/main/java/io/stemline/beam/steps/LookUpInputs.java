package io.stemline.beam.steps;

import io.stemline.catalog.CatalogEntry;
import io.stemline.core.error.OutageDetector;
import io.stemline.core.storage.StorageSettings;
import io.stemline.job.plan.InputLookup;
import io.stemline.job.plan.WholeFileRanges;
import java.io.IOException;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.VarIntCoder;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.Partition;
import org.apache.beam.sdk.transforms.WithKeys;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.PCollectionTuple;
import org.apache.beam.sdk.values.TupleTag;
import org.apache.beam.sdk.values.TupleTagList;
import org.apache.beam.sdk.values.TypeDescriptors;
import org.jspecify.annotations.Nullable;

/** Gives each manifest row its input's size and version: on S3, from listings of ranges of keys. */
public final class LookUpInputs
    extends PTransform<PCollection<CatalogEntry>, PCollection<CatalogEntry>> {
  private static final long serialVersionUID = 1L;
  private static final TupleTag<CatalogEntry> KNOWN = new TupleTag<>("known");
  private static final TupleTag<CatalogEntry> REMOTE = new TupleTag<>("remote");
  private static final TupleTag<CatalogEntry> LOCAL = new TupleTag<>("local");

  private final StorageSettings storage;
  private final Workers workers;

  public LookUpInputs(StorageSettings storage, Workers workers) {
    this.storage = storage;
    this.workers = workers;
  }

  @Override
  public PCollection<CatalogEntry> expand(PCollection<CatalogEntry> entries) {
    Coder<CatalogEntry> coder = entries.getCoder();
    PCollectionTuple partitioned =
        entries.apply(
            "StatLocalFiles",
            ParDo.of(new StatLocalFilesFn(storage, workers))
                .withOutputTags(KNOWN, TupleTagList.of(REMOTE).and(LOCAL)));
    StorageFlatMapFn.Body<KV<Integer, Iterable<CatalogEntry>>, CatalogEntry> list =
        (range, store, out) -> InputLookup.all(JobFn.listOf(range.getValue()), store).forEach(out);
    PCollection<CatalogEntry> listed =
        partitioned
            .get(REMOTE)
            .setCoder(coder)
            // With the id, so that a million excerpts of one file make no single group.
            .apply(new GroupInRanges<>(entry -> entry.inputUri() + '\0' + entry.id()))
            .apply("ListRemoteFiles", ParDo.of(new StorageFlatMapFn<>(storage, workers, list)))
            .setCoder(coder);
    PCollectionList<CatalogEntry> found =
        PCollectionList.of(partitioned.get(LOCAL).setCoder(coder))
            .and(listed)
            .apply("MergeLookups", Flatten.pCollections())
            .apply(
                "FindRangesFromZero",
                Partition.of(2, (entry, count) -> WholeFileRanges.mayBeWhole(entry) ? 1 : 0));
    StorageFlatMapFn.Body<KV<Integer, Iterable<CatalogEntry>>, CatalogEntry> widen =
        (group, store, out) ->
            WholeFileRanges.widenGroup(group.getKey(), group.getValue(), store, out);
    PCollection<CatalogEntry> widened =
        found
            .get(1)
            .apply(WithKeys.of(WholeFileRanges::groupOf).withKeyType(TypeDescriptors.integers()))
            .setCoder(KvCoder.of(VarIntCoder.of(), coder))
            .apply("GroupRangesFromZero", GroupByKey.create())
            .apply("FindWholeFiles", ParDo.of(new StorageFlatMapFn<>(storage, workers, widen)))
            .setCoder(coder);
    return PCollectionList.of(partitioned.get(KNOWN).setCoder(coder))
        .and(found.get(0))
        .and(widened)
        .apply(Flatten.pCollections());
  }

  static final class StatLocalFilesFn extends JobFn<CatalogEntry, CatalogEntry> {
    private static final long serialVersionUID = 1L;
    private transient @Nullable OutageDetector outage;

    StatLocalFilesFn(StorageSettings storage, Workers workers) {
      super(storage, workers);
    }

    @ProcessElement
    public void lookUp(@Element CatalogEntry entry, MultiOutputReceiver out)
        throws IOException, InterruptedException {
      if (!InputLookup.isNeeded(entry)) {
        out.get(KNOWN).output(entry);
      } else if (entry.input().isLocal()) {
        withStorage(
            storage -> out.get(LOCAL).output(checkForOutage(InputLookup.one(entry, storage))));
      } else {
        out.get(REMOTE).output(entry);
      }
    }

    private CatalogEntry checkForOutage(CatalogEntry found) {
      outage = outage == null ? new OutageDetector() : outage;
      outage.recordInput(found.inputUri(), found.failure());
      return found;
    }
  }
}
