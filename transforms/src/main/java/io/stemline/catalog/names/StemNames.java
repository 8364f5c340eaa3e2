package io.stemline.catalog.names;

import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** What the names of stems mean, whichever model or data set gave them. */
public final class StemNames {
  public static final String MIXTURE = "mixture";
  public static final String OTHER = "other";

  /**
   * Data sets may hold several mixtures. The earlier a name is here, the more of the stems it has.
   */
  private static final List<String> MIXTURES =
      List.of(MIXTURE, "mix", "mix_both", "noisy", "mix_clean", "mix_single", "linear_mixture");

  private static final String VOCALS = "vocals";
  private static final String ACCOMPANIMENT = "accompaniment";
  private static final String ALL_BUT = "no_";
  private static final Map<String, String> SYNONYMS =
      Map.of(
          "vocal", VOCALS,
          "voice", VOCALS,
          "vox", VOCALS,
          "acapella", VOCALS,
          "instrumental", ACCOMPANIMENT,
          "karaoke", ACCOMPANIMENT,
          "no_vocals", ACCOMPANIMENT,
          "drum", "drums",
          "others", OTHER,
          "clean", "speech");
  private static final Set<String> CORE = Set.of(VOCALS, "drums", "bass");
  private static final Set<String> USUAL =
      Set.of(OTHER, "guitar", "piano", "speech", "noise", "music", "effects");
  private static final Pattern SPEAKER = Pattern.compile("(s|spk|speaker|source)_?\\d{1,2}");

  private StemNames() {}

  /** One spelling for all names of the same thing, such as "Instrumental" and "no_vocals". */
  public static String canonicalName(String name) {
    String plain = plain(name);
    return MIXTURES.contains(plain) ? MIXTURE : SYNONYMS.getOrDefault(plain, plain);
  }

  /** The one stem that this one leaves out, if it is all of the others. */
  public static Optional<String> allExcept(String name) {
    String meaning = canonicalName(name);
    if (meaning.startsWith(ALL_BUT)) {
      return Optional.of(canonicalName(meaning.substring(ALL_BUT.length())));
    }
    return meaning.equals(ACCOMPANIMENT) ? Optional.of(VOCALS) : Optional.empty();
  }

  public static boolean isMixture(String name) {
    return MIXTURES.contains(plain(name));
  }

  /** Lower for the mixture that is to be preferred. */
  public static int mixtureRank(String name) {
    return MIXTURES.indexOf(plain(name));
  }

  /** Whether no four-stem split counts it as part of {@code other}. */
  public static boolean isCore(String name) {
    return CORE.contains(canonicalName(name));
  }

  /** Whether its number is arbitrary, as in {@code s1} and {@code speaker_2}. */
  public static boolean isSpeaker(String name) {
    return SPEAKER.matcher(plain(name)).matches();
  }

  /** Whether a file or folder of this name is surely a stem or a mixture, and no track. */
  public static boolean isKnown(String name) {
    return isCore(name)
        || USUAL.contains(canonicalName(name))
        || isMixture(name)
        || isSpeaker(name)
        || allExcept(name).filter(left -> isCore(left) || USUAL.contains(left)).isPresent();
  }

  /**
   * Those of a track's stems that hold each of its sounds once: no accompaniment beside its parts.
   */
  public static List<String> parts(Collection<String> names) {
    List<String> single = names.stream().filter(name -> allExcept(name).isEmpty()).toList();
    Optional<String> rest = names.stream().filter(name -> allExcept(name).isPresent()).findFirst();
    boolean band =
        single.stream()
            .map(StemNames::canonicalName)
            .toList()
            .containsAll(List.of("drums", "bass", OTHER));
    // Without these, they may be only some of what the rest holds.
    if (rest.isEmpty()
        || (band && allExcept(rest.get()).equals(Optional.of(VOCALS)))
        || coverMixture(single)) {
      return single;
    }
    String left = allExcept(rest.get()).orElseThrow();
    // Where the stem that is left out goes by no known name, it is among the unknown ones.
    boolean named = names.stream().anyMatch(name -> canonicalName(name).equals(left));
    return names.stream()
        .filter(
            name ->
                name.equals(rest.get())
                    || (named ? canonicalName(name).equals(left) : !isKnown(name)))
        .toList();
  }

  /** Whether these are all four parts of a song, or a stem and all the rest. */
  public static boolean coverMixture(Collection<String> names) {
    Set<String> meanings = names.stream().map(StemNames::canonicalName).collect(Collectors.toSet());
    return (meanings.containsAll(CORE) && meanings.contains(OTHER))
        || names.stream().anyMatch(name -> allExcept(name).filter(meanings::contains).isPresent());
  }

  /** Up to 31 ASCII letters, digits, dashes and underscores. */
  public static String fitForFiles(String name) {
    String safe = name.replaceAll("[^A-Za-z0-9_-]", "_");
    return safe.substring(0, Math.min(safe.length(), 31));
  }

  private static String plain(String name) {
    return name.strip().toLowerCase(Locale.ROOT).replaceAll("[ -]", "_");
  }
}
