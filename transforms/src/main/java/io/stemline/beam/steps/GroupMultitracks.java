package io.stemline.beam.steps;

import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.multitrack.MultitrackGrouper;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.StorageSettings;
import io.stemline.job.output.SeparatedFiles;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.ListCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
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
import org.jspecify.annotations.Nullable;

/** Groups a catalog of stem files into tracks that have reference stems. */
public final class GroupMultitracks
    extends PTransform<PCollection<CatalogEntry>, PCollection<CatalogEntry>> {
  private static final long serialVersionUID = 1L;

  private static final TupleTag<CatalogEntry> SINGLE_FILES = new TupleTag<>("singleFiles");
  private static final TupleTag<KV<String, CatalogEntry>> STEM_FILES = new TupleTag<>("stemFiles");
  private static final TupleTag<CatalogEntry> TRACKS = new TupleTag<>("tracks");
  private static final TupleTag<KV<String, List<CatalogEntry>>> IN_STEM_FOLDERS =
      new TupleTag<>("inStemFolders");

  /** Starts the key of stems that are grouped by their marker, and not by their folder. */
  private static final String MARKER_KEY = "marker ";

  private final MultitrackGrouper multitracks;
  private final StorageSettings storage;
  private final Workers workers;

  public GroupMultitracks(MultitrackGrouper multitracks, StorageSettings storage, Workers workers) {
    this.multitracks = multitracks;
    this.storage = storage;
    this.workers = workers;
  }

  @Override
  public PCollection<CatalogEntry> expand(PCollection<CatalogEntry> entries) {
    Coder<CatalogEntry> coder = entries.getCoder();
    PCollectionTuple partitioned =
        entries.apply(
            "KeyByTrack",
            ParDo.of(new KeyByTrackFn(multitracks, storage, workers))
                .withOutputTags(SINGLE_FILES, TupleTagList.of(STEM_FILES)));
    PCollectionTuple merged =
        partitioned
            .get(STEM_FILES)
            .setCoder(KvCoder.of(StringUtf8Coder.of(), coder))
            .apply(GroupByKey.create())
            .apply(
                "MergeStemFiles",
                ParDo.of(new MergeFn(multitracks, storage, workers))
                    .withOutputTags(TRACKS, TupleTagList.of(IN_STEM_FOLDERS)));
    MultitrackGrouper grouper = multitracks;
    StorageFlatMapFn.Body<KV<String, Iterable<List<CatalogEntry>>>, CatalogEntry> mergeFolders =
        (parent, store, out) -> grouper.mergeStemFolders(parent.getValue(), store, out);
    PCollection<CatalogEntry> fromFolders =
        merged
            .get(IN_STEM_FOLDERS)
            .setCoder(KvCoder.of(StringUtf8Coder.of(), ListCoder.of(coder)))
            .apply("GroupStemFolders", GroupByKey.create())
            .apply(
                "MergeStemFolders",
                ParDo.of(new StorageFlatMapFn<>(storage, workers, mergeFolders)))
            .setCoder(coder);
    return PCollectionList.of(partitioned.get(SINGLE_FILES).setCoder(coder))
        .and(merged.get(TRACKS).setCoder(coder))
        .and(fromFolders)
        .apply(Flatten.pCollections());
  }

  static final class MergeFn extends JobFn<KV<String, Iterable<CatalogEntry>>, CatalogEntry> {
    private static final long serialVersionUID = 1L;

    private final MultitrackGrouper multitracks;

    MergeFn(MultitrackGrouper multitracks, StorageSettings storage, Workers workers) {
      super(storage, workers);
      this.multitracks = multitracks;
    }

    @ProcessElement
    public void merge(@Element KV<String, Iterable<CatalogEntry>> track, MultiOutputReceiver out)
        throws IOException, InterruptedException {
      List<CatalogEntry> files = listOf(track.getValue());
      if (track.getKey().startsWith(MARKER_KEY)) {
        Location folder = new Location(track.getKey().substring(MARKER_KEY.length()));
        withStorage(
            storage ->
                out.get(TRACKS)
                    .output(
                        Retries.STANDARD.call(
                            () -> SeparatedFiles.trackOf(folder, files, storage))));
        return;
      }
      Optional<String> parent = multitracks.parentOfStemFolders(files);
      if (parent.isPresent()) {
        out.get(IN_STEM_FOLDERS).output(KV.of(parent.get(), files));
      } else {
        withStorage(storage -> out.get(TRACKS).output(multitracks.mergeTrack(files, storage)));
      }
    }
  }

  static final class KeyByTrackFn extends JobFn<CatalogEntry, CatalogEntry> {
    private static final long serialVersionUID = 1L;

    private final MultitrackGrouper multitracks;
    private transient @Nullable SeparatedFiles separated;

    KeyByTrackFn(MultitrackGrouper multitracks, StorageSettings storage, Workers workers) {
      super(storage, workers);
      this.multitracks = multitracks;
    }

    @ProcessElement
    public void keyByTrack(@Element CatalogEntry entry, MultiOutputReceiver out)
        throws IOException, InterruptedException {
      Optional<String> track = multitracks.trackOf(entry);
      SeparatedFiles files = Objects.requireNonNullElseGet(separated, SeparatedFiles::new);
      separated = files;
      withStorage(
          storage -> {
            Optional<String> key =
                Retries.STANDARD
                    .call(
                        () ->
                            track.isPresent()
                                ? files.markerFolderOf(entry.input(), storage)
                                : files.markerFolderOfStemFile(entry, storage))
                    .map(folder -> MARKER_KEY + folder.uri())
                    .or(() -> track);
            if (key.isPresent()) {
              out.get(STEM_FILES).output(KV.of(key.get(), entry));
            } else {
              out.get(SINGLE_FILES).output(multitracks.singleFileTrack(entry));
            }
          });
    }
  }
}
