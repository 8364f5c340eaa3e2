package io.stemline.beam.steps;

import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.multitrack.MultitrackGrouper;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.PCollectionTuple;
import org.apache.beam.sdk.values.TupleTag;
import org.apache.beam.sdk.values.TupleTagList;
import org.apache.beam.sdk.values.TypeDescriptor;

/** Groups a catalog of stem files into tracks that have reference stems. */
public final class GroupMultitracks
    extends PTransform<PCollection<CatalogEntry>, PCollection<CatalogEntry>> {
  private static final long serialVersionUID = 1L;

  private static final TupleTag<CatalogEntry> SINGLE_FILES = new TupleTag<>("singleFiles");
  private static final TupleTag<KV<String, CatalogEntry>> STEM_FILES = new TupleTag<>("stemFiles");

  private final MultitrackGrouper multitracks;

  public GroupMultitracks(MultitrackGrouper multitracks) {
    this.multitracks = multitracks;
  }

  @Override
  public PCollection<CatalogEntry> expand(PCollection<CatalogEntry> entries) {

    Coder<CatalogEntry> coder = entries.getCoder();
    PCollectionTuple partitioned =
        entries.apply(
            "KeyByTrack",
            ParDo.of(new KeyByTrackFn(multitracks))
                .withOutputTags(SINGLE_FILES, TupleTagList.of(STEM_FILES)));
    PCollection<CatalogEntry> merged =
        partitioned
            .get(STEM_FILES)
            .setCoder(KvCoder.of(StringUtf8Coder.of(), coder))
            .apply(GroupByKey.create())
            .apply(
                "MergeStemFiles",
                MapElements.into(TypeDescriptor.of(CatalogEntry.class))
                    .via(
                        (KV<String, Iterable<CatalogEntry>> track) ->
                            multitracks.mergeTrack(JobFn.listOf(track.getValue()))))
            .setCoder(coder);
    return PCollectionList.of(partitioned.get(SINGLE_FILES).setCoder(coder))
        .and(merged)
        .apply(Flatten.pCollections());
  }

  static final class KeyByTrackFn extends DoFn<CatalogEntry, CatalogEntry> {
    private static final long serialVersionUID = 1L;

    private final MultitrackGrouper multitracks;

    KeyByTrackFn(MultitrackGrouper multitracks) {
      this.multitracks = multitracks;
    }

    @ProcessElement
    public void keyByTrack(@Element CatalogEntry entry, MultiOutputReceiver out) {
      multitracks
          .trackOf(entry)
          .ifPresentOrElse(
              track -> out.get(STEM_FILES).output(KV.of(track, entry)),
              () -> out.get(SINGLE_FILES).output(multitracks.singleFileTrack(entry)));
    }
  }
}
