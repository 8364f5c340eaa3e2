package io.stemline.beam.steps;

import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.SerializableBiFunction;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionView;
import org.jspecify.annotations.Nullable;

/** A filter whose test also sees a side input of one value. */
final class FilterWithSideInput<S, T> extends DoFn<T, T> {
  private static final long serialVersionUID = 1L;

  private final PCollectionView<S> view;
  private final SerializableBiFunction<S, T, Boolean> test;
  private transient @Nullable S side;

  private FilterWithSideInput(PCollectionView<S> view, SerializableBiFunction<S, T, Boolean> test) {
    this.view = view;
    this.test = test;
  }

  static <S, T> PCollection<T> apply(
      String name,
      PCollection<T> all,
      PCollectionView<S> view,
      SerializableBiFunction<S, T, Boolean> test) {
    return all.apply(name, ParDo.of(new FilterWithSideInput<>(view, test)).withSideInputs(view))
        .setCoder(all.getCoder());
  }

  @ProcessElement
  public void keep(ProcessContext context) {
    if (side == null) {
      side = context.sideInput(view);
    }
    if (test.apply(side, context.element())) {
      context.output(context.element());
    }
  }
}
