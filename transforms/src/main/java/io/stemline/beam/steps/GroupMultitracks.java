package io.stemline.beam.steps;

import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.multitrack.MultitrackGrouper;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.PCollectionTuple;
import org.apache.beam.sdk.values.TupleTag;
import org.apache.beam.sdk.values.TupleTagList;

/** Turns a catalog of stems' files into one of tracks with reference stems. */
public final class GroupMultitracks
    extends PTransform<PCollection<CatalogEntry>, PCollection<CatalogEntry>> {
  private static final long serialVersionUID = 1L;

  private final MultitrackGrouper multitracks;

  private GroupMultitracks(MultitrackGrouper multitracks) {
    this.multitracks = multitracks;
  }

  public static GroupMultitracks into(MultitrackGrouper multitracks) {
    return new GroupMultitracks(multitracks);
  }

  @Override
  public PCollection<CatalogEntry> expand(PCollection<CatalogEntry> entries) {
    TupleTag<CatalogEntry> alone = new TupleTag<>("alone");
    TupleTag<KV<String, CatalogEntry>> files = new TupleTag<>("files");
    Coder<CatalogEntry> coder = entries.getCoder();
    PCollectionTuple parted =
        entries.apply(
            "Place",
            ParDo.of(new Place(multitracks, alone, files))
                .withOutputTags(alone, TupleTagList.of(files)));
    PCollection<CatalogEntry> gathered =
        parted
            .get(files)
            .setCoder(KvCoder.of(StringUtf8Coder.of(), coder))
            .apply(GroupByKey.create())
            .apply("Gather", ParDo.of(new Gather(multitracks)))
            .setCoder(coder);
    return PCollectionList.of(parted.get(alone).setCoder(coder))
        .and(gathered)
        .apply(Flatten.pCollections());
  }

  static final class Place extends DoFn<CatalogEntry, CatalogEntry> {
    private static final long serialVersionUID = 1L;

    private final MultitrackGrouper multitracks;
    private final TupleTag<CatalogEntry> alone;
    private final TupleTag<KV<String, CatalogEntry>> files;

    Place(
        MultitrackGrouper multitracks,
        TupleTag<CatalogEntry> alone,
        TupleTag<KV<String, CatalogEntry>> files) {
      this.multitracks = multitracks;
      this.alone = alone;
      this.files = files;
    }

    @ProcessElement
    public void place(@Element CatalogEntry entry, MultiOutputReceiver out) {
      multitracks
          .trackOf(entry)
          .ifPresentOrElse(
              track -> out.get(files).output(KV.of(track, entry)),
              () -> out.get(alone).output(multitracks.singleFileTrack(entry)));
    }
  }

  static final class Gather extends DoFn<KV<String, Iterable<CatalogEntry>>, CatalogEntry> {
    private static final long serialVersionUID = 1L;

    private final MultitrackGrouper multitracks;

    Gather(MultitrackGrouper multitracks) {
      this.multitracks = multitracks;
    }

    @ProcessElement
    public void gather(
        @Element KV<String, Iterable<CatalogEntry>> track, OutputReceiver<CatalogEntry> out) {
      out.output(multitracks.mergeTrack(JobFn.listOf(track.getValue())));
    }
  }
}
