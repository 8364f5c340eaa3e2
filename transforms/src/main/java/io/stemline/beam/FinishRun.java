package io.stemline.beam;

import io.stemline.run.Tally;
import java.io.IOException;
import java.io.Serializable;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.VarIntCoder;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.WithKeys;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.PDone;

/** Adds up all tallies, once every one of them exists, and hands the total to a last step. */
public final class FinishRun extends PTransform<PCollectionList<Tally>, PDone> {
  private static final long serialVersionUID = 1L;

  /** What to do with a run's total. It may be called again after a failover. */
  public interface Ending extends Serializable {
    void finish(Tally total) throws IOException;
  }

  private final Ending ending;

  private FinishRun(Ending ending) {
    this.ending = ending;
  }

  public static FinishRun with(Ending ending) {
    return new FinishRun(ending);
  }

  @Override
  public PDone expand(PCollectionList<Tally> tallies) {
    tallies
        .apply(Flatten.pCollections())
        .apply("Together", WithKeys.of(0))
        .setCoder(KvCoder.of(VarIntCoder.of(), new JsonCoder<>(Tally.class)))
        .apply(GroupByKey.create())
        .apply("Finish", ParDo.of(new Finish(ending)));
    return PDone.in(tallies.getPipeline());
  }

  static final class Finish extends DoFn<KV<Integer, Iterable<Tally>>, Void> {
    private static final long serialVersionUID = 1L;

    private final Ending ending;

    Finish(Ending ending) {
      this.ending = ending;
    }

    @ProcessElement
    public void finish(@Element KV<Integer, Iterable<Tally>> tallies) throws IOException {
      Tally total = new Tally();
      tallies.getValue().forEach(total::add);
      ending.finish(total);
    }
  }
}
