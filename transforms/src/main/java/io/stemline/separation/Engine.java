package io.stemline.separation;

import io.stemline.dsp.ArrayStream;
import io.stemline.dsp.AudioStream;
import io.stemline.dsp.Chunk;
import io.stemline.dsp.ChunkPlan;
import io.stemline.dsp.Chunker;
import io.stemline.dsp.Levels;
import io.stemline.dsp.Stitcher;
import io.stemline.error.Faults;
import io.stemline.error.JobException;
import io.stemline.family.Family;
import io.stemline.inference.Net;
import io.stemline.inference.OnnxNet;
import io.stemline.model.ModelDescriptor;
import io.stemline.storage.Storage;
import io.stemline.weights.DownloadListener;
import io.stemline.weights.WeightCache;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A loaded model and the threads that take chunks through it, for any number of tracks at once. */
public final class Engine implements AutoCloseable {
  private final ModelDescriptor descriptor;
  private final ChunkPlan chunks;
  private final Net net;
  private final String device;
  private final int threads;
  private final ExecutorService pool;
  private final ThreadLocal<Family.ChunkSeparator> separators;
  private final AtomicInteger openStreams = new AtomicInteger();

  /** Takes over {@code net}, and keeps up to {@code threads} chunks in it. */
  public Engine(ModelDescriptor descriptor, Family family, Net net, String device, int threads) {
    this.descriptor = descriptor;
    this.chunks = family.chunks();
    this.net = net;
    this.device = device;
    this.threads = threads;
    this.separators = ThreadLocal.withInitial(() -> family.newSeparator(net));
    this.pool =
        Executors.newFixedThreadPool(
            threads,
            work -> {
              Thread thread = new Thread(work, "stemline-engine");
              thread.setDaemon(true);
              return thread;
            });
  }

  /** Fetches the model's files if need be, and loads it. */
  public static Engine load(EngineSpec spec, Storage storage) {
    Family family = spec.family();
    Path graph =
        spec.model().fetch(storage, WeightCache.fromEnvironment(), DownloadListener.SILENT);
    int threads =
        Objects.requireNonNullElse(spec.threads(), Runtime.getRuntime().availableProcessors());
    return new Engine(
        spec.model().descriptor(), family, OnnxNet.load(graph, family.signature()), "cpu", threads);
  }

  public ModelDescriptor descriptor() {
    return descriptor;
  }

  /** Where the net runs, as the {@code device} column names it. */
  public String device() {
    return device;
  }

  /**
   * Estimates {@code stems} from a mixture that has the model's rate and channels.
   *
   * @param shift frames by which to move the chunks' borders
   * @param onNanos told the time that each chunk took, from the thread that worked on it
   */
  AudioStream separate(AudioStream mixture, List<Integer> stems, int shift, LongConsumer onNanos) {
    ChunkPlan plan = chunks.shifted(shift);
    return new Stitcher(
        new Lookahead(mixture, plan, stems, onNanos), plan, stems.size() * mixture.channels());
  }

  /** Stops the job if the model gives NaN even for quiet noise, as it then would for any track. */
  public void requireWorking() throws IOException {
    float[][] noise = new float[descriptor.channels()][chunks.hop() / 2 + 1];
    SplittableRandom random = new SplittableRandom(0);
    for (float[] channel : noise) {
      for (int i = 0; i < channel.length; i++) {
        channel[i] = (float) random.nextDouble(-0.1, 0.1);
      }
    }
    List<Integer> all = IntStream.range(0, descriptor.stems().size()).boxed().toList();
    try (AudioStream stems = separate(new ArrayStream(noise), all, 0, nanos -> {})) {
      float[][] block = new float[stems.channels()][noise[0].length];
      int count = stems.read(block, 0, noise[0].length);
      if (!Arrays.stream(block).allMatch(channel -> Float.isFinite(Levels.peak(channel, count)))) {
        throw new JobException(
            "The model %s is broken: it gives NaN even for quiet noise. Check its graph and weights."
                .formatted(descriptor.name()));
      }
    }
  }

  @Override
  public void close() {
    for (Runnable waiting : pool.shutdownNow()) {
      ((Future<?>) waiting).cancel(false);
    }
    net.close();
  }

  /** One stream's chunks on their way through the pool, handed on in order. */
  private final class Lookahead implements Stitcher.Source {
    private final AudioStream mixture;
    private final Chunker chunker;
    private final List<Integer> stems;
    private final LongConsumer onNanos;
    private final Deque<Future<Chunk>> pending = new ArrayDeque<>();
    private boolean closed;

    Lookahead(AudioStream mixture, ChunkPlan plan, List<Integer> stems, LongConsumer onNanos) {
      this.mixture = mixture;
      this.chunker = new Chunker(mixture, plan);
      this.stems = stems;
      this.onNanos = onNanos;
      openStreams.incrementAndGet();
    }

    @Override
    public @Nullable Chunk next() throws IOException {
      // Streams share the threads, so a lone track has them all. The one chunk more keeps them
      // busy while this thread stitches and decodes.
      int streams = Math.max(1, openStreams.get());
      int share = (threads + streams - 1) / streams + 1;
      while (pending.size() < share) {
        Chunk chunk = chunker.next();
        if (chunk == null) {
          break;
        }
        pending.add(pool.submit(() -> separate(chunk)));
      }
      return pending.isEmpty() ? null : await(pending.remove());
    }

    @Override
    public void close() throws IOException {
      if (!closed) {
        closed = true;
        openStreams.decrementAndGet();
        pending.forEach(chunk -> chunk.cancel(false));
        mixture.close();
      }
    }

    private Chunk separate(Chunk chunk) {
      long start = System.nanoTime();
      Chunk separated = separators.get().separate(chunk, stems);
      onNanos.accept(System.nanoTime() - start);
      return separated;
    }
  }

  private static Chunk await(Future<Chunk> chunk) throws InterruptedIOException {
    try {
      return chunk.get();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while waiting for the model");
    } catch (ExecutionException e) {
      throw Faults.unchecked(e);
    }
  }
}
