package io.stemline.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.stemline.core.serialization.Json;
import io.stemline.separation.model.Model;
import io.stemline.separation.model.ModelDescriptor;
import io.stemline.separation.registry.ModelInfo;
import io.stemline.separation.registry.ModelRemoval;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Formats the output of the {@code models} commands. */
final class ModelReport {
  private ModelReport() {}

  /** Lists the models in two tables, because one would be wider than a terminal. */
  static String list(List<ModelInfo> models) {
    List<List<String>> overview = new ArrayList<>();
    List<List<String>> licences = new ArrayList<>();
    List<String> sources = new ArrayList<>();
    overview.add(List.of("MODEL", "FAMILY", "SIZE", "CACHED", "CHECKED WITH", "STEMS"));
    licences.add(List.of("MODEL", "LICENCE", "PUBLISHED SDR IN DB"));
    for (ModelInfo model : models) {
      String name =
          model.name() + (model.origin() == Model.Origin.ADDED ? "@" + model.revision() : "");
      String size = size(model.megabytes());
      String cached = model.cached() ? "yes" : "no";
      overview.add(
          List.of(name, model.family(), size, cached, checked(model), joined(model.stems())));
      ModelDescriptor.PublishedSdr sdr = model.publishedSdr();
      if (sdr != null && !sources.contains(sdr.source())) {
        sources.add(sdr.source());
      }
      String scores =
          sdr == null ? "-" : scores(sdr) + " [" + (sources.indexOf(sdr.source()) + 1) + "]";
      licences.add(List.of(name, licence(model), scores));
    }
    StringBuilder text =
        new StringBuilder(TextTable.aligned(overview) + "\n" + TextTable.aligned(licences) + "\n");
    for (int i = 0; i < sources.size(); i++) {
      text.append("[%d] %s%n".formatted(i + 1, sources.get(i)));
    }
    return text.toString();
  }

  static String show(ModelInfo model, ModelDescriptor descriptor, boolean json) {
    if (json) {
      ObjectNode tree = Json.MAPPER.valueToTree(model);
      return Json.pretty(tree.set("descriptor", Json.MAPPER.valueToTree(descriptor)));
    }
    List<List<String>> rows = new ArrayList<>();
    rows.add(List.of("model", model.name() + "@" + model.revision()));
    rows.add(List.of("about", model.description()));
    if (model.revisions().size() > 1) {
      rows.add(List.of("revisions", joined(model.revisions())));
    }
    String rest =
        descriptor.rest() == null ? "" : "; " + descriptor.rest() + " is the residual stem";
    rows.add(List.of("stems", joined(model.stems()) + rest));
    rows.add(List.of("family", family(descriptor)));
    String label = "host";
    for (Map.Entry<String, Object> setting : descriptor.host().entrySet()) {
      String value =
          setting.getValue() instanceof String text ? text : Json.line(setting.getValue());
      rows.add(List.of(label, setting.getKey() + "=" + value));
      label = "";
    }
    for (ModelDescriptor.Member member : descriptor.members()) {
      rows.add(List.of("member", member.model() + " " + member.weights()));
    }
    rows.add(List.of("licence", licence(model)));
    ModelDescriptor.PublishedSdr sdr = model.publishedSdr();
    if (sdr != null) {
      rows.add(List.of("SDR in dB", scores(sdr) + " (" + sdr.source() + ")"));
    }
    if (model.checked() != null) {
      rows.add(List.of("checked", "against its authors' code, with " + checked(model)));
    }
    model.files().forEach(file -> addFileRows(rows, file));
    return TextTable.aligned(rows);
  }

  static String pulled(String name, ModelInfo model, boolean supplied) {
    List<String> missing =
        model.files().stream()
            .filter(file -> file.path() == null)
            .map(ModelInfo.File::name)
            .toList();
    return supplied && !missing.isEmpty()
        ? "%s is still missing %s.%n".formatted(model.name(), joined(missing))
        : "%s is ready. Run it with --model %s.%n".formatted(model.name(), name);
  }

  static String removed(String name, ModelRemoval removal) {
    String freed = size(removal.freedBytes() / 1e6);
    String kept =
        removal.shared().isEmpty()
            ? ""
            : " Kept %s, which another model needs.".formatted(joined(removal.shared()));
    if (!removal.revisions().isEmpty()) {
      return "Removed %s, and freed %s.%s%n".formatted(joined(removal.revisions()), freed, kept);
    }
    return removal.freedBytes() == 0
        ? "No files of %s were removed from the cache.%s%n".formatted(name, kept)
        : "Removed the files of %s from the cache, and freed %s.%s%n".formatted(name, freed, kept);
  }

  private static void addFileRows(List<List<String>> rows, ModelInfo.File file) {
    rows.add(List.of("file", file.name() + ", " + size(file.megabytes())));
    String hash = Objects.requireNonNullElse(file.sha256(), "not known; pinned when first pulled");
    rows.add(List.of("  SHA-256", hash + (file.pinned() ? " (pinned here)" : "")));
    file.sources().forEach(source -> rows.add(List.of("  from", source)));
    rows.add(List.of("  here", Objects.requireNonNullElse(file.path(), "not cached")));
  }

  private static String family(ModelDescriptor descriptor) {
    return descriptor.isEnsemble()
        ? descriptor.family()
        : "%s, %,d Hz, %s%s"
            .formatted(
                descriptor.family(),
                descriptor.sampleRate(),
                descriptor.channels() == 1 ? "mono" : "stereo",
                descriptor.standardise() ? ", standardised" : "");
  }

  private static String checked(ModelInfo model) {
    ModelDescriptor.Checked how = model.checked();
    return how == null ? "-" : how.name().toLowerCase(Locale.ROOT) + " weights";
  }

  private static String licence(ModelInfo model) {
    return model.licence() + (model.nonCommercial() ? "; non-commercial" : "");
  }

  private static String scores(ModelDescriptor.PublishedSdr sdr) {
    return sdr.db().entrySet().stream()
        .map(score -> "%s %.2f".formatted(score.getKey(), score.getValue()))
        .collect(Collectors.joining(", "));
  }

  private static String size(@Nullable Double megabytes) {
    if (megabytes == null) {
      return "unknown size";
    }
    return megabytes < 10 ? "%.1f MB".formatted(megabytes) : "%,.0f MB".formatted(megabytes);
  }

  private static String joined(List<?> items) {
    return items.stream().map(String::valueOf).collect(Collectors.joining(", "));
  }
}
