package io.stemline.beam.steps;

import io.stemline.beam.steps.AssignSplits.Candidate;
import io.stemline.core.error.JobException;
import io.stemline.dataset.example.ShardName;
import io.stemline.dataset.recipe.Split;
import io.stemline.dataset.store.DatasetCard;
import io.stemline.dataset.store.DatasetFolder;
import io.stemline.dataset.store.StoredShard;
import io.stemline.job.Run;
import io.stemline.job.TrackResult;
import java.util.List;
import java.util.Set;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.coders.VarIntCoder;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.FlatMapElements;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.Impulse;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.Max;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.Redistribute;
import org.apache.beam.sdk.transforms.WithKeys;
import org.apache.beam.sdk.transforms.join.CoGbkResult;
import org.apache.beam.sdk.transforms.join.CoGroupByKey;
import org.apache.beam.sdk.transforms.join.KeyedPCollectionTuple;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.PCollectionTuple;
import org.apache.beam.sdk.values.TupleTag;
import org.apache.beam.sdk.values.TupleTagList;
import org.apache.beam.sdk.values.TypeDescriptor;
import org.apache.beam.sdk.values.TypeDescriptors;

/** The shards that an append-only dataset has when a run begins, read by the workers. */
public final class StoredDataset {
  private static final TupleTag<TrackResult> RESULTS = new TupleTag<>("results");
  private static final TupleTag<Split> SPLITS = new TupleTag<>("splits");
  private static final TupleTag<Candidate> CANDIDATES = new TupleTag<>("candidates");

  /** For each stored track, how many times the catalog has it. */
  private static final TupleTag<Integer> LISTED = new TupleTag<>("listed");

  private final PCollection<StoredShard> shards;
  private final DatasetCard card;
  private final Workers workers;

  /** Adds the steps that read the shards to {@code pipeline}. */
  public StoredDataset(Pipeline pipeline, Run run, DatasetCard card, Workers workers) {
    this.card = card;
    this.workers = workers;
    StorageFlatMapFn.Body<byte[], String> list =
        (unused, storage, out) -> new DatasetFolder(run, card, storage).listBatches(out);
    StorageFlatMapFn.Body<String, StoredShard> read =
        (batch, storage, out) -> StoredShard.read(run.output(), batch, storage).ifPresent(out);
    shards =
        pipeline
            .apply("StartReadingShards", Impulse.create())
            .apply(
                "ListStoredShards", ParDo.of(new StorageFlatMapFn<>(run.storage(), workers, list)))
            .setCoder(StringUtf8Coder.of())
            .apply("DistributeStoredShards", Redistribute.arbitrarily())
            .apply(
                "ReadStoredShards", ParDo.of(new StorageFlatMapFn<>(run.storage(), workers, read)))
            .setCoder(new JsonCoder<>(StoredShard.class));
  }

  /** Returns the names that new shards must not get. */
  PCollection<ShardName> names() {
    return shards
        .apply(
            "NameStoredShards",
            MapElements.into(TypeDescriptor.of(ShardName.class)).via(StoredShard::name))
        .setCoder(new JsonCoder<>(ShardName.class));
  }

  /** Returns the shard of each stored example, by the example's key. */
  PCollection<KV<String, ShardName>> examples() {
    return shards
        .apply(
            "ListStoredExamples",
            FlatMapElements.into(
                    TypeDescriptors.kvs(
                        TypeDescriptors.strings(), TypeDescriptor.of(ShardName.class)))
                .via(
                    (StoredShard shard) ->
                        shard.trackIds().keySet().stream()
                            .map(key -> KV.of(key, shard.name()))
                            .toList()))
        .setCoder(KvCoder.of(StringUtf8Coder.of(), new JsonCoder<>(ShardName.class)));
  }

  /**
   * Pairs each track with the splits that it is stored in. Fails the job if the catalog has none of
   * the stored tracks: a user who names only the new tracks would lose every shard.
   */
  PCollection<Candidate> withSplits(PCollection<TrackResult> results) {
    Coder<Candidate> coder = new JsonCoder<>(Candidate.class);
    PCollection<KV<String, Split>> splits =
        shards
            .apply(
                "ListStoredTracks",
                FlatMapElements.into(
                        TypeDescriptors.kvs(
                            TypeDescriptors.strings(), TypeDescriptor.of(Split.class)))
                    .via(
                        (StoredShard shard) ->
                            shard.trackIds().values().stream()
                                .distinct()
                                .map(id -> KV.of(id, shard.name().split()))
                                .toList()))
            .setCoder(KvCoder.of(StringUtf8Coder.of(), new JsonCoder<>(Split.class)));
    PCollection<KV<String, TrackResult>> tracks =
        results
            .apply(
                "KeyByTrackId",
                WithKeys.<String, TrackResult>of(result -> result.track().trackId())
                    .withKeyType(TypeDescriptors.strings()))
            .setCoder(KvCoder.of(StringUtf8Coder.of(), results.getCoder()));
    PCollectionTuple joined =
        KeyedPCollectionTuple.of(RESULTS, tracks)
            .and(SPLITS, splits)
            .apply("JoinStoredTracks", CoGroupByKey.create())
            .apply(
                "FindStoredSplits",
                ParDo.of(new FindSplitsFn()).withOutputTags(CANDIDATES, TupleTagList.of(LISTED)));
    // This step emits nothing. It is merged into the tracks so that shards are written only after
    // it.
    PCollection<Candidate> checked =
        joined
            .get(LISTED)
            .setCoder(VarIntCoder.of())
            .apply("FindAnyStoredTrack", Max.integersGlobally().withoutDefaults())
            .apply("RequireAStoredTrack", ParDo.of(new RequireStoredTrackFn(card, workers)))
            .setCoder(coder);
    return PCollectionList.of(joined.get(CANDIDATES).setCoder(coder))
        .and(checked)
        .apply("MergeCandidates", Flatten.pCollections());
  }

  static final class FindSplitsFn extends DoFn<KV<String, CoGbkResult>, Candidate> {
    private static final long serialVersionUID = 1L;

    @ProcessElement
    public void find(@Element KV<String, CoGbkResult> track, MultiOutputReceiver out) {
      Set<Split> storedIn = Set.copyOf(JobFn.listOf(track.getValue().getAll(SPLITS)));
      List<TrackResult> results = JobFn.listOf(track.getValue().getAll(RESULTS));
      results.forEach(result -> out.get(CANDIDATES).output(new Candidate(result, storedIn)));
      if (!storedIn.isEmpty()) {
        out.get(LISTED).output(results.size());
      }
    }
  }

  static final class RequireStoredTrackFn extends DoFn<Integer, Candidate> {
    private static final long serialVersionUID = 1L;

    private final DatasetCard card;
    private final Workers workers;

    RequireStoredTrackFn(DatasetCard card, Workers workers) {
      this.card = card;
      this.workers = workers;
    }

    @ProcessElement
    public void require(@Element Integer mostListed) {
      if (mostListed == 0 && !card.sample()) {
        throw workers.nonRetryable(
            new JobException(
                "The inputs have none of the tracks in "
                    + card.output().root()
                    + ", so every shard would be removed. Give the whole catalog, not only the new tracks."
                    + " To replace the dataset, run once without output.append."));
      }
    }
  }
}
