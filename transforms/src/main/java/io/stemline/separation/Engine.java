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
import io.stemline.inference.Device;
import io.stemline.inference.Net;
import io.stemline.inference.OnnxNet;
import io.stemline.inference.Tensors;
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
  private final Staffing staffing;
  private final ExecutorService pool;
  private final ThreadLocal<Family.ChunkSeparator> separators;
  private final AtomicInteger openStreams = new AtomicInteger();
  private final AtomicInteger workingSlots = new AtomicInteger();

  /** Takes over {@code net}, which runs on the device of {@code staffing}. */
  public Engine(ModelDescriptor descriptor, Family family, Net net, Staffing staffing) {
    this.descriptor = descriptor;
    this.chunks = family.chunks();
    this.net = staffing.share(net, family.signature());
    this.staffing = staffing;
    this.separators = ThreadLocal.withInitial(() -> family.newSeparator(this.net));
    this.pool =
        Executors.newFixedThreadPool(
            staffing.threads(),
            work -> {
              Thread thread = new Thread(work, "stemline-engine");
              thread.setDaemon(true);
              return thread;
            });
  }

  /** Chooses the device on this machine, fetches the model's files if need be, and loads it. */
  public static Engine load(EngineSpec spec, Storage storage) {
    Device device = Device.choose(spec.device());
    Family family = spec.family();
    ModelDescriptor model = spec.model().descriptor();
    Path graph =
        spec.model().fetch(storage, WeightCache.fromEnvironment(), DownloadListener.SILENT);
    int cores =
        Objects.requireNonNullElse(spec.threads(), Runtime.getRuntime().availableProcessors());
    OnnxNet net = OnnxNet.load(graph, family.signature(), device);
    Staffing staffing;
    try {
      staffing = Staffing.of(device, cores, spec.batchSize(), model.name(), net.takesBatches());
      staffing.requireRoom(model, family, Runtime.getRuntime().maxMemory());
    } catch (JobException e) {
      net.close();
      throw e;
    }
    Engine engine = new Engine(model, family, net, staffing);
    if (device.isGpu()) {
      engine.warmUp(family);
    }
    return engine;
  }

  /** Some of CUDA's libraries load only in the first run, which also finds a batch that fits. */
  private void warmUp(Family family) {
    try {
      net.run(new Tensors(family.signature(), 1));
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  public ModelDescriptor descriptor() {
    return descriptor;
  }

  /** Where the net runs, as the {@code device} column names it. */
  public String device() {
    return staffing.device().name();
  }

  /** Why the net runs there, as a clause that can follow "because". */
  public String deviceReason() {
    return staffing.device().reason();
  }

  /** How many tracks keep the device supplied, over all slots of this JVM. */
  public int tracksInFlight() {
    return staffing.tracks();
  }

  /** Counts a slot among those that share {@link #tracksInFlight}, until it closes its seat. */
  public Seat takeSeat() {
    workingSlots.incrementAndGet();
    return new Seat();
  }

  /** A working slot's share of the engine. */
  public final class Seat implements AutoCloseable {
    private Seat() {}

    /** The tracks that this slot should have in flight. It grows as other slots finish. */
    public int tracks() {
      return shareOf(tracksInFlight(), workingSlots);
    }

    @Override
    public void close() {
      workingSlots.decrementAndGet();
    }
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
      while (pending.size() < shareOf(staffing.threads(), openStreams) + 1) {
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

  private static int shareOf(int total, AtomicInteger sharers) {
    int count = Math.max(1, sharers.get());
    return (total + count - 1) / count;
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
