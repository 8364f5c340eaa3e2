package io.stemline.beam.steps;

import io.stemline.core.serialization.Sha256;
import java.util.Arrays;
import java.util.List;
import java.util.TreeSet;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.VarIntCoder;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.Filter;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.SerializableFunction;
import org.apache.beam.sdk.transforms.View;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionView;
import org.apache.beam.sdk.values.TypeDescriptors;
import org.jspecify.annotations.Nullable;

/**
 * Groups values into ranges of about 1,000 keys that are adjacent in sort order, so that one or two
 * pages of a listing cover a group. A range starts at each key whose hash is a multiple of 1,000.
 */
final class GroupInRanges<T>
    extends PTransform<PCollection<T>, PCollection<KV<Integer, Iterable<T>>>> {
  private static final long serialVersionUID = 1L;
  private static final int KEYS_IN_A_RANGE = 1000;

  private final SerializableFunction<T, String> key;

  GroupInRanges(SerializableFunction<T, String> key) {
    this.key = key;
  }

  @Override
  public PCollection<KV<Integer, Iterable<T>>> expand(PCollection<T> values) {
    PCollectionView<List<String>> starts =
        values
            .apply("ExtractKeys", MapElements.into(TypeDescriptors.strings()).via(key))
            .apply("PickRangeStarts", Filter.by(text -> Sha256.asLong(text) % KEYS_IN_A_RANGE == 0))
            .apply(View.asList());
    return values
        .apply("KeyByRange", ParDo.of(new KeyByRangeFn<>(key, starts)).withSideInputs(starts))
        .setCoder(KvCoder.of(VarIntCoder.of(), values.getCoder()))
        .apply(GroupByKey.create());
  }

  static final class KeyByRangeFn<T> extends DoFn<T, KV<Integer, T>> {
    private static final long serialVersionUID = 1L;

    private final SerializableFunction<T, String> key;
    private final PCollectionView<List<String>> view;
    private transient String @Nullable [] starts;

    KeyByRangeFn(SerializableFunction<T, String> key, PCollectionView<List<String>> view) {
      this.key = key;
      this.view = view;
    }

    @ProcessElement
    public void assign(ProcessContext context) {
      if (starts == null) {
        starts = new TreeSet<>(context.sideInput(view)).toArray(String[]::new);
      }
      int found = Arrays.binarySearch(starts, key.apply(context.element()));
      context.output(KV.of(found >= 0 ? found + 1 : -found - 1, context.element()));
    }
  }
}
