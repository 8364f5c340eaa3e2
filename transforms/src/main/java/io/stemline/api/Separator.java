package io.stemline.api;

import io.stemline.audio.codec.AudioLimits;
import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.dsp.Levels;
import io.stemline.audio.recording.Recording;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.JobException;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Scratch;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StorageSettings;
import io.stemline.separation.engine.Engine;
import io.stemline.separation.engine.Mixture;
import io.stemline.separation.engine.SharedEngines;
import io.stemline.separation.render.LibrarySettings;
import io.stemline.separation.render.RenderedTrack;
import io.stemline.separation.render.Renderer;
import io.stemline.separation.render.TrackSettings;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.RejectedExecutionException;

/**
 * A model that is loaded once, and separates any number of files or arrays of samples. Any number
 * of threads may use it at once, and they share its cores.
 *
 * <p>Stems have the input's length, and its rate if their format takes that. A separation throws
 * {@link CancellationException} if its {@link Progress} cancels it, its thread is interrupted, or
 * the model is freed. Files are put in place only once all are made, one by one: an interrupt or a
 * fault just then may leave some.
 */
public final class Separator implements AutoCloseable {
  private static final int BLOCK_FRAMES = 16_384;
  private static final Storage FILES = new LocalStorage();

  private final TrackSettings settings;
  private final SharedEngines.Lease lease;
  private volatile boolean closed;

  private Separator(TrackSettings settings) {
    this.settings = settings;
    this.lease = SharedEngines.lease(settings.engine(), new StorageSettings());
  }

  /**
   * Loads a model, and first fetches it to the cache if need be.
   *
   * @throws IllegalArgumentException if the options name no such model, stem or device
   * @throws IOException if the model cannot be fetched or loaded
   */
  public static Separator load(SeparationOptions options) throws IOException {
    Separator separator =
        new Separator(
            LibrarySettings.of(
                options.model(),
                options.stems(),
                options.format().name(),
                options.device(),
                options.cores(),
                FILES));
    Scratch.sweep(Scratch.root(null));
    boolean loaded = false;
    try {
      separator.lease.engine();
      loaded = true;
      return separator;
    } catch (JobException e) {
      throw new IOException(e.getMessage(), e);
    } finally {
      if (!loaded) {
        separator.close();
      }
    }
  }

  /** The names of the stems that it makes. */
  public List<String> stems() {
    return settings.separation().stems().names();
  }

  /** As {@link #separate(Path, Path, Progress)}, with nobody to follow it. */
  public SeparatedFiles separate(Path input, Path folder) throws IOException {
    return separate(input, folder, share -> true);
  }

  /**
   * Separates an audio or video file of any length, in bounded memory. Each stem appears whole or
   * not at all. If one would clip in its format, all are turned down alike.
   *
   * @param folder gets {@code STEM.EXT} for each stem, in place of any file of that name
   * @throws SeparationException for a fault of the input
   * @throws IOException for any other, such as a full disk
   */
  public SeparatedFiles separate(Path input, Path folder, Progress progress) throws IOException {
    ProgressAdapter follower = new ProgressAdapter(progress);
    List<Recording> mixture = List.of(Recording.at(Location.of(input)));
    try (Scratch scratch = Scratch.create(Scratch.root(null))) {
      RenderedTrack made =
          new Renderer(settings, FILES, engine())
              .render(mixture, Excerpt.WHOLE, scratch.folder(), follower);
      follower.end();
      Map<String, Path> files = new LinkedHashMap<>();
      for (RenderedTrack.Stem stem : made.stems()) {
        Path file = folder.resolve(stem.fileName());
        FILES.put(scratch.folder().resolve(stem.fileName()), Location.of(file));
        files.put(stem.name(), file);
      }
      return new SeparatedFiles(files, made.gain(), made.warnings());
    } catch (IOException | JobException | RejectedExecutionException e) {
      throw explained(e, input.toString());
    }
  }

  /** As {@link #separate(float[][], int, Progress)}, with nobody to follow it. */
  public SeparatedSamples separate(float[][] samples, int sampleRate) throws IOException {
    return separate(samples, sampleRate, share -> true);
  }

  /**
   * Separates samples in memory. Full scale is 1, and no gain is applied.
   *
   * @param samples as {@code [channel][frame]}, in one or two channels
   * @param sampleRate in Hz, from 1,000 to 768,000
   * @throws IllegalArgumentException for another shape or rate, or a sample that is not finite
   * @throws IOException if the model fails
   */
  public SeparatedSamples separate(float[][] samples, int sampleRate, Progress progress)
      throws IOException {
    requireUsable(samples, sampleRate);
    ProgressAdapter follower = new ProgressAdapter(progress);
    int frames = samples[0].length;
    Mixture.Observer observer =
        new Mixture.Observer() {
          @Override
          public void scanned(double seconds) {
            follower.scanned(seconds, seconds * sampleRate / frames);
          }
        };
    try (AudioStream stream =
        settings.separation().apply(engine(), Mixture.of(samples, sampleRate, observer))) {
      float[][] all = new float[stream.channels()][frames];
      for (long done = 0; done < frames; done += BLOCK_FRAMES) {
        follower.decoded(0, (double) done / frames);
        stream.read(all, (int) done, (int) Math.min(BLOCK_FRAMES, frames - done));
      }
      if (!areFinite(all)) {
        throw new TrackException(
            ErrorCode.MODEL_OUTPUT_INVALID, "the model gave samples that are NaN or infinite");
      }
      follower.end();
      Map<String, float[][]> stems = new LinkedHashMap<>();
      for (String stem : stems()) {
        int first = stems.size() * samples.length;
        stems.put(stem, Arrays.copyOfRange(all, first, first + samples.length));
      }
      return new SeparatedSamples(stems);
    } catch (IOException | JobException | RejectedExecutionException e) {
      throw explained(e, "the samples");
    }
  }

  /** Frees the model, unless another separator has the same. Closing twice does no harm. */
  @Override
  public void close() {
    closed = true;
    lease.close();
  }

  private Engine engine() {
    if (closed) {
      throw new IllegalStateException("The separator is closed.");
    }
    return lease.engine();
  }

  private static void requireUsable(float[][] samples, int rate) {
    if (samples.length < 1
        || samples.length > 2
        || samples[0].length == 0
        || samples[0].length != samples[samples.length - 1].length) {
      throw new IllegalArgumentException(
          "The samples must be [channel][frame]: one or two channels of one length, above 0.");
    }
    if (rate < AudioLimits.MIN_SAMPLE_RATE || rate > AudioLimits.MAX_SAMPLE_RATE) {
      throw new IllegalArgumentException(
          "The sample rate is " + rate + ", but must be from 1000 to 768000.");
    }
    if (!areFinite(samples)) {
      throw new IllegalArgumentException("The samples must not be NaN or infinite.");
    }
  }

  private static boolean areFinite(float[][] samples) {
    return Arrays.stream(samples)
        .allMatch(channel -> Float.isFinite(Levels.peak(channel, channel.length)));
  }

  private IOException explained(Exception fault, String input) {
    // An interrupt surfaces as all kinds of faults, none of which is the input's.
    if (Thread.currentThread().isInterrupted()) {
      throw new CancellationException("The separation was interrupted.");
    }
    if (fault instanceof RejectedExecutionException || (closed && fault instanceof JobException)) {
      throw new CancellationException("The separator was closed.");
    }
    if (fault instanceof TrackException own) {
      return new SeparationException(input, own);
    }
    return fault instanceof IOException other ? other : new IOException(fault.getMessage(), fault);
  }
}
