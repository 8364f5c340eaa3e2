package io.stemline.separation.model;

import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * {@code name}, or {@code name@revision}.
 *
 * @param revision null for the latest
 */
public record ModelName(String name, @Nullable Integer revision) {
  private static final Pattern FORM = Pattern.compile("([^@]+)(?:@(\\d{1,9}))?");

  public static ModelName of(ModelDescriptor descriptor) {
    return new ModelName(descriptor.name(), descriptor.revision());
  }

  public static Optional<ModelName> parse(String text) {
    Matcher parts = FORM.matcher(text);
    if (!parts.matches() || !ModelDescriptor.isName(parts.group(1))) {
      return Optional.empty();
    }
    String revision = parts.group(2);
    return Optional.of(
        new ModelName(parts.group(1), revision == null ? null : Integer.valueOf(revision)));
  }

  @Override
  public String toString() {
    return revision == null ? name : name + "@" + revision;
  }
}
