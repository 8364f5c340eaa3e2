package io.stemline.render;

import io.stemline.audio.Encoding;
import io.stemline.error.JobException;
import io.stemline.error.UsageException;
import io.stemline.family.Tuning;
import io.stemline.inference.DeviceChoice;
import io.stemline.model.Model;
import io.stemline.model.Models;
import io.stemline.registry.Pulls;
import io.stemline.registry.Registry;
import io.stemline.separation.EngineSpec;
import io.stemline.separation.Separation;
import io.stemline.separation.StemChoice;
import io.stemline.separation.StemPlan;
import io.stemline.storage.Storage;
import io.stemline.weights.DownloadListener;
import io.stemline.weights.WeightCache;
import java.io.IOException;
import java.util.List;
import org.slf4j.LoggerFactory;

/** The settings that the library's few options come to. They equal those of the same command. */
public final class LibrarySettings {
  private LibrarySettings() {}

  /**
   * Finds the model, and settles its hashes.
   *
   * @param format the name of a {@code StemFormat}. That is public, and so cannot carry an internal
   *     type.
   * @param cores 0 for all
   * @throws IllegalArgumentException if an option is wrong
   */
  public static TrackSettings of(
      String name, List<String> stems, String format, String device, int cores, Storage storage)
      throws IOException {
    try {
      Model model = Models.find(name, storage);
      StemPlan plan =
          new StemChoice(stems, null, List.of(), null, true).planFor(model.descriptor());
      EngineSpec engine =
          new EngineSpec(
              model,
              plan.needed(model.descriptor().stems()),
              Tuning.NONE,
              cores == 0 ? null : cores,
              DeviceChoice.parse(device),
              null);
      Registry registry =
          new Registry(
              storage,
              WeightCache.fromEnvironment(),
              LoggerFactory.getLogger(LibrarySettings.class)::warn);
      EngineSpec ready = new Pulls(registry, DownloadListener.SILENT).ready(engine, false);
      return new TrackSettings(
          ready, new Separation(plan, 1), encoding(format), ClipMode.RESCALE, null, null, null);
    } catch (UsageException e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    } catch (JobException e) {
      throw new IOException(e.getMessage(), e);
    }
  }

  private static Encoding encoding(String format) {
    return switch (format) {
      case "WAV_24" -> Encoding.wav(Encoding.Depth.INT24);
      case "WAV_FLOAT" -> Encoding.wav(Encoding.Depth.FLOAT32);
      case "FLAC_24" -> Encoding.of(Encoding.Format.FLAC, Encoding.Depth.INT24, null, null);
      default -> Encoding.of(Encoding.Format.valueOf(format), null, null, null);
    };
  }
}
