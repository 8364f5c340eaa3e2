package io.stemline.core.serialization;

import com.fasterxml.jackson.core.JsonProcessingException;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.yaml.snakeyaml.error.Mark;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.reader.ReaderException;

/**
 * Explains YAML syntax errors. The parser's own messages quote the text, which may hold a secret,
 * so they are only used to choose one of the causes here.
 */
public final class YamlErrors {
  /** The cause for a value that YAML reads as an alias, an anchor or a tag. */
  public static final String SPECIAL_START =
      "a value starts with a character that YAML reserves, such as *, &, !, %, @, | or >; put the value in quotes";

  private static final Pattern DUPLICATE = Pattern.compile("Duplicate field '([\\w. -]{1,40})'");

  /** Causes by a phrase of the parser's message. The first match applies. */
  private static final List<Map.Entry<String, String>> CAUSES =
      List.of(
          Map.entry("(TAB)", "a tab is used for indentation; use spaces"),
          Map.entry(
              "escape", "a backslash in double quotes starts an invalid escape; use single quotes"),
          Map.entry("quoted scalar", "a quote is not closed"),
          Map.entry("flow sequence", "a list in [ ] lacks a comma or its closing bracket"),
          Map.entry("flow mapping", "a map in { } lacks a comma or its closing brace"),
          Map.entry("flow node", "a [ or { is not closed, or a value in it is missing"),
          Map.entry("simple key", "a key is not followed by a colon and a space"),
          Map.entry(
              "mapping values are not allowed",
              "a colon is unexpected; check the indentation and the colon of the previous key, and quote a value that contains a colon"),
          Map.entry("sequence entries are not allowed", "a list item must start on its own line"),
          Map.entry(
              "expected <block end>",
              "the indentation differs from the lines above, or text follows a closing quote or bracket"),
          Map.entry("cannot start any token", SPECIAL_START),
          Map.entry("alias", SPECIAL_START),
          Map.entry("anchor", SPECIAL_START),
          Map.entry(" tag", SPECIAL_START),
          Map.entry("block scalar", SPECIAL_START));

  /** These errors are noticed long after the place where the faulty construct starts. */
  private static final Pattern NOTICED_LATE =
      Pattern.compile("quoted scalar|simple key|flow sequence|flow mapping");

  private YamlErrors() {}

  /** Returns the line and the cause of an error in {@code text}, as in "line 3: a quote ...". */
  public static String describe(JsonProcessingException error, String text) {
    if (error.getCause() instanceof MarkedYAMLException marked) {
      return describe(marked, text);
    }
    if (error.getCause() instanceof ReaderException unreadable) {
      int index = text.indexOf(unreadable.getCodePoint());
      return "line %d: the control character U+%04X is not allowed"
          .formatted(text.substring(0, index + 1).lines().count(), unreadable.getCodePoint());
    }
    String message = String.valueOf(error.getOriginalMessage());
    Matcher duplicate = DUPLICATE.matcher(message);
    String cause = "a key or a value has an unsupported form";
    if (message.startsWith("Duplicate field")) {
      cause = (duplicate.matches() ? "the key " + duplicate.group(1) : "a key") + " appears twice";
    }
    return "line %d: %s"
        .formatted(error.getLocation() == null ? 1 : error.getLocation().getLineNr(), cause);
  }

  private static String describe(MarkedYAMLException error, String text) {
    String message = error.getContext() + " " + error.getProblem();
    Mark mark =
        error.getContextMark() != null && NOTICED_LATE.matcher(message).find()
            ? error.getContextMark()
            : error.getProblemMark();
    String cause =
        CAUSES.stream()
            .filter(entry -> message.contains(entry.getKey()))
            .map(Map.Entry::getValue)
            .findFirst()
            .orElse("there is unexpected text; check the indentation and the quotes");
    return "line %d: %s".formatted(Math.min(mark.getLine() + 1L, text.lines().count()), cause);
  }
}
