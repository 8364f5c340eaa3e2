package io.stemline.job.summary;

import io.stemline.catalog.names.Utf8;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Derives a warning's kind from its text, because markers and tables store only the text. The kind
 * is the text without its numbers, paths, quoted values and remarks in parentheses.
 *
 * <p>A new warning needs nothing here if it quotes the names that it contains.
 */
final class WarningKinds {
  private static final int MAX_KIND_BYTES = 200;
  private static final Pattern MANIFEST_PLACE =
      Pattern.compile("^on \\w+ \\d+ of .+?[.]\\w+, ", Pattern.DOTALL);
  private static final Pattern VALUE =
      Pattern.compile(
          String.join(
              "|",
              "\".*?\"(?=$|[\\s,;:.)])",
              "(?<=^|\\s)(s3a:/)?/.*?[.]\\w{2,5}(?=$|[\\s,;:])",
              "(?<!\\S)\\S*[^\\s\\d][./][^\\s,;:]+"),
          Pattern.DOTALL);
  private static final Pattern STEM_NAME =
      Pattern.compile("the stem name .+? is (unknown|ambiguous)", Pattern.DOTALL);
  private static final Pattern REMARK = Pattern.compile(" \\((?:[^()]++|\\([^()]*+\\))*+\\)");
  private static final Pattern NUMBER = Pattern.compile("(?<![\\w-])-?\\d++([.,:]\\d++)*+");
  private static final Pattern LIST = Pattern.compile("(N|[.]{3})(?:(?:, | and )\\1(?!\\w))++");

  private record Phrase(String text, String kind) {}

  /** Warnings that contain unquoted names, or whose wording depends on a count. */
  private static final List<Phrase> PHRASES =
      List.of(
          new Phrase("audio became silence", "damaged or missing audio became silence"),
          new Phrase("NaN or infinite, and", "NaN or infinite samples were replaced by zero"),
          new Phrase("the last columns were treated", "a manifest row has too few cells"),
          new Phrase("times and separated once", "an input was listed more than once"),
          new Phrase(" is already the track's ", "a second file for one stem was skipped"),
          new Phrase("it has several mixtures", "a track has several mixtures"),
          new Phrase(" omits input stream ", "a remuxed video omits a stream"),
          new Phrase("a chained part at ", "a chained part was left out"),
          new Phrase("was not scored", "a track or stem was not scored"),
          new Phrase("there is no reference for ", "a stem has no reference"),
          new Phrase(" cannot be scored without ", "a stem cannot be scored without another"),
          new Phrase("the scores of ", "a stem's scores include other stems"),
          new Phrase("the labels in the sidecar ", "the labels in a sidecar were not read"),
          new Phrase("text encoding was guessed as ", "the text encoding was guessed"),
          new Phrase(" may lack it", "a stem may lack one of its sources"),
          new Phrase("it has no source for ", "a stem has no source, and is silent"),
          new Phrase("metadata.yaml does not describe ", "metadata.yaml does not describe a file"),
          new Phrase(", as its song or group is in ", "a track's song is in another split"));

  private WarningKinds() {}

  /** At least one kind. A dataset job joins several warnings into one text. */
  static List<String> of(String warning) {
    // Each uncertain stem name is a kind, because each needs its own line in the stem map.
    Matcher stemName = STEM_NAME.matcher(warning);
    if (stemName.lookingAt()) {
      return List.of(Utf8.truncate(stemName.group(), MAX_KIND_BYTES));
    }
    List<String> known =
        PHRASES.stream()
            .filter(phrase -> warning.contains(phrase.text()))
            .map(Phrase::kind)
            .toList();
    return known.isEmpty() ? List.of(withoutValues(warning)) : known;
  }

  private static String withoutValues(String warning) {
    String text = MANIFEST_PLACE.matcher(warning).replaceFirst("");
    text = REMARK.matcher(text).replaceAll("");
    text = VALUE.matcher(text).replaceAll("...");
    text = NUMBER.matcher(text).replaceAll("N");
    return Utf8.truncate(LIST.matcher(text).replaceAll("$1"), MAX_KIND_BYTES);
  }
}
