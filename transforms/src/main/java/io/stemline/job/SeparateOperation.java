package io.stemline.job;

import io.stemline.audio.codec.Encoding;
import io.stemline.audio.mux.VideoFormat;
import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.names.FileNames;
import io.stemline.core.error.TrackException;
import io.stemline.job.output.FileTemplate;
import io.stemline.job.output.Marker;
import io.stemline.job.output.TrackFolder;
import io.stemline.scoring.mix.TrackMixes;
import io.stemline.separation.engine.Engine;
import io.stemline.separation.engine.EngineSpec;
import io.stemline.separation.render.Renderer;
import io.stemline.separation.render.StemFileLayout;
import io.stemline.separation.render.TrackSettings;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** Separates each track with a model, and scores the stems if the track has reference stems. */
public record SeparateOperation(TrackSettings settings, FileTemplate template)
    implements TrackOperation {
  public SeparateOperation {
    if (!template.isDefault()) {
      template.requireSafeFor(outputsOf(settings));
    }
  }

  public SeparateOperation(TrackSettings settings) {
    this(settings, FileTemplate.DEFAULT);
  }

  /** Every file that a track can have. */
  private static List<FileTemplate.Output> outputsOf(TrackSettings settings) {
    String extension = settings.encoding().extension();
    List<FileTemplate.Output> outputs = new ArrayList<>();
    boolean oneFile = settings.encoding().format() == Encoding.Format.STEM_MP4;
    for (String stem :
        oneFile ? List.of(StemFileLayout.BASE_NAME) : settings.separation().stems().names()) {
      outputs.add(new FileTemplate.Output(stem, extension));
    }
    String remux = settings.remux();
    if (remux != null) {
      for (VideoFormat format : VideoFormat.values()) {
        outputs.add(new FileTemplate.Output(remux, format.extension()));
      }
    }
    return outputs;
  }

  @Override
  public String id() {
    return settings.engine().model().id();
  }

  @Override
  public String verb() {
    return "separate";
  }

  @Override
  public String sha256() {
    return settings.engine().model().sha256();
  }

  @Override
  public int revision() {
    return settings.engine().model().descriptor().revision();
  }

  @Override
  public Map<String, Object> outputSettings() {
    return settings.describe();
  }

  @Override
  public Optional<EngineSpec> engine() {
    return Optional.of(settings.engine());
  }

  @Override
  public TrackOperation mapEngine(UnaryOperator<EngineSpec> change) {
    return new SeparateOperation(settings.with(change.apply(settings.engine())), template);
  }

  @Override
  public List<String> mixes() {
    return settings.mixes();
  }

  @Override
  public List<Recording> recordingsOf(CatalogEntry entry) {
    return entry.mixture(settings.audioStream());
  }

  @Override
  public boolean needsRenaming(CatalogEntry entry, TrackFolder folder) {
    Marker marker = folder.marker();
    return marker != null && named(folder, marker.track().trackId(), entry).needsRenaming();
  }

  private TrackFolder named(TrackFolder folder, String trackId, CatalogEntry entry) {
    if (template.isDefault()) {
      return folder;
    }
    // The dot in the name of a multitrack's folder does not start an extension.
    String input = entry.summed() ? "" : entry.input().name();
    String inputExtension = input.substring(input.length() - FileNames.extension(input).length());
    return folder.namedBy(trackId, name -> template.pathOf(trackId, inputExtension, output(name)));
  }

  /** Splits a file's name. Both a stem's name and an extension may contain a dot. */
  private FileTemplate.Output output(String name) {
    String ending = "." + settings.encoding().extension();
    int dot = name.endsWith(ending) ? name.length() - ending.length() : name.lastIndexOf('.');
    return new FileTemplate.Output(name.substring(0, dot), name.substring(dot + 1));
  }

  @Override
  public TrackFolder process(TrackAttempt attempt, TrackFolder folder, ResumeDecision decision)
      throws IOException {
    CatalogEntry entry = attempt.task().entry();
    TrackFolder named = named(folder, attempt.task().trackId(), entry);
    if (decision == ResumeDecision.RENAMED) {
      return rename(attempt, named);
    }
    TrackMixes mixes = attempt.findMixes();
    List<Recording> mixture = recordingsOf(mixes.entry());
    TrackFolder separated = folder;
    if (decision != ResumeDecision.UNSCORED) {
      Engine engine = attempt.engine().get();
      Renderer renderer = new Renderer(settings, attempt.storage(), engine);
      TrackAttempt.Staging render =
          (scratch, listener) ->
              StagedTrack.of(
                  renderer.render(mixture, entry.excerpt(), entry.tags(), scratch, listener));
      separated = attempt.commit(named, engine.device(), render);
    } else if (named.needsRenaming()) {
      separated = rename(attempt, named);
    }
    return entry.references().isEmpty() ? separated : score(attempt, separated, mixes, mixture);
  }

  private static TrackFolder rename(TrackAttempt attempt, TrackFolder folder) throws IOException {
    return attempt.store(
        () -> folder.rename(attempt.storage(), attempt.retries(), attempt.ownership()));
  }

  /** A scoring error fails the track only in {@code evaluate}. Otherwise it is a warning. */
  private TrackFolder score(
      TrackAttempt attempt, TrackFolder folder, TrackMixes mixes, List<Recording> mixture)
      throws IOException {
    Marker marker = Objects.requireNonNull(folder.marker());
    Run run = attempt.run().run();
    try {
      return attempt.score(folder, scoring -> scoring.score(marker, mixes, mixture));
    } catch (TrackException e) {
      if (run.command() == Run.Command.EVALUATE || Thread.currentThread().isInterrupted()) {
        throw e;
      }
      List<String> warnings = new ArrayList<>(mixes.warnings());
      warnings.add("it was not scored, as " + e.getMessage());
      Marker.Scoring none = new Marker.Scoring("", run.id(), warnings, mixture, Map.of());
      return attempt.replaceMarker(folder, marker.scored(Map.of(), none));
    }
  }
}
