package io.stemline.catalog.names;

import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Interprets the stem names that different models and datasets use. */
public final class StemNames {
  public static final String MIXTURE = "mixture";
  public static final String OTHER = "other";

  /**
   * Mixture names in order of preference. A dataset may have several mixtures, and an earlier one
   * contains more of the stems.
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

  /** Maps synonyms to one name, such as "Instrumental" and "no_vocals". */
  public static String canonicalName(String name) {
    String normalized = normalized(name);
    return MIXTURES.contains(normalized) ? MIXTURE : SYNONYMS.getOrDefault(normalized, normalized);
  }

  /** For a stem that means "everything except X", such as "no_drums", returns X. */
  public static Optional<String> allExcept(String name) {
    String canonical = canonicalName(name);
    if (canonical.startsWith(ALL_BUT)) {
      return Optional.of(canonicalName(canonical.substring(ALL_BUT.length())));
    }
    return canonical.equals(ACCOMPANIMENT) ? Optional.of(VOCALS) : Optional.empty();
  }

  public static boolean isMixture(String name) {
    return MIXTURES.contains(normalized(name));
  }

  /** Lower for the mixture that is to be preferred. */
  public static int mixtureRank(String name) {
    return MIXTURES.indexOf(normalized(name));
  }

  /** Whether the stem is vocals, drums or bass, which are never part of {@code other}. */
  public static boolean isCore(String name) {
    return CORE.contains(canonicalName(name));
  }

  /**
   * Whether the stem is a speaker with an arbitrary number, as in {@code s1} and {@code speaker_2}.
   */
  public static boolean isSpeaker(String name) {
    return SPEAKER.matcher(normalized(name)).matches();
  }

  /** Whether a file or folder of this name is certainly a stem or a mixture, and not a track. */
  public static boolean isKnown(String name) {
    return isCore(name)
        || USUAL.contains(canonicalName(name))
        || isMixture(name)
        || isSpeaker(name)
        || allExcept(name)
            .filter(excluded -> isCore(excluded) || USUAL.contains(excluded))
            .isPresent();
  }

  /**
   * Selects the stems that add up to the mixture without overlap. For example, the accompaniment is
   * dropped if drums, bass and other are present.
   */
  public static List<String> nonOverlappingStems(Collection<String> names) {
    List<String> single = names.stream().filter(name -> allExcept(name).isEmpty()).toList();
    Optional<String> combined =
        names.stream().filter(name -> allExcept(name).isPresent()).findFirst();
    boolean hasAllInstruments =
        single.stream()
            .map(StemNames::canonicalName)
            .toList()
            .containsAll(List.of("drums", "bass", OTHER));
    // The single stems replace a combined stem only if they are known to cover all of it.
    if (combined.isEmpty()
        || (hasAllInstruments && allExcept(combined.get()).equals(Optional.of(VOCALS)))
        || coverMixture(single)) {
      return single;
    }
    String excluded = allExcept(combined.get()).orElseThrow();
    // If no stem has the name of the excluded stem, the stems with unknown names stand for it.
    boolean named = names.stream().anyMatch(name -> canonicalName(name).equals(excluded));
    return names.stream()
        .filter(
            name ->
                name.equals(combined.get())
                    || (named ? canonicalName(name).equals(excluded) : !isKnown(name)))
        .toList();
  }

  /**
   * Whether the stems cover the mixture: either vocals, drums, bass and other, or one stem and its
   * complement.
   */
  public static boolean coverMixture(Collection<String> names) {
    Set<String> canonicalNames =
        names.stream().map(StemNames::canonicalName).collect(Collectors.toSet());
    return (canonicalNames.containsAll(CORE) && canonicalNames.contains(OTHER))
        || names.stream()
            .anyMatch(name -> allExcept(name).filter(canonicalNames::contains).isPresent());
  }

  /** Up to 31 ASCII letters, digits, dashes and underscores. */
  public static String toFileName(String name) {
    String safe = name.replaceAll("[^A-Za-z0-9_-]", "_");
    return safe.substring(0, Math.min(safe.length(), 31));
  }

  private static String normalized(String name) {
    return name.strip().toLowerCase(Locale.ROOT).replaceAll("[ -]", "_");
  }
}
