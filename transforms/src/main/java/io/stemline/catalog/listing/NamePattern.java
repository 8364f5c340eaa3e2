package io.stemline.catalog.listing;

import java.io.Serializable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One path segment of a glob, with {@code *}, {@code ?} and {@code [..]}. */
final class NamePattern implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final Pattern TOKEN = Pattern.compile("\\[([!^]?+)(.[^\\]]*)]|.", Pattern.DOTALL);
  private static final Pattern MEMBER = Pattern.compile("(.)(?:-(.))?", Pattern.DOTALL);
  // An extension must contain a letter, so that "Vol.[12]" still matches folders.
  private static final Pattern EXTENSION = Pattern.compile("\\.((?=.*[A-Za-z])[\\w\\[\\]-]+)$");

  private final String text;
  private final Pattern name;
  private final @Nullable Pattern extension;

  NamePattern(String text) {
    this.text = text;
    this.name = compile(text, 0);
    Matcher end = EXTENSION.matcher(text);
    this.extension = end.find() ? compile(end.group(1), Pattern.CASE_INSENSITIVE) : null;
  }

  boolean isAnyDepth() {
    return text.equals("**");
  }

  boolean matches(String candidate) {
    return text.equals(candidate) || name.matcher(candidate).matches();
  }

  boolean isExactly(String candidate) {
    return text.equals(candidate);
  }

  boolean namesExtension() {
    return extension != null;
  }

  boolean namesExtension(String candidate) {
    return extension != null && extension.matcher(candidate).matches();
  }

  private static Pattern compile(String text, int flags) {
    StringBuilder regex = new StringBuilder("(?>");
    for (Matcher token = TOKEN.matcher(text); token.find(); ) {
      if (token.group(2) != null) {
        regex
            .append(token.group(1).isEmpty() ? "[" : "[^")
            .append(members(token.group(2)))
            .append(']');
      } else {
        // Atomic groups prevent backtracking, so that many stars are no slower than one.
        regex.append(
            switch (token.group()) {
              case "*" -> ")(?>.*?";
              case "?" -> ".";
              default -> escaped(token.group());
            });
      }
    }
    return Pattern.compile(regex + "\\z)", flags | Pattern.DOTALL);
  }

  private static String members(String set) {
    StringBuilder members = new StringBuilder();
    for (Matcher member = MEMBER.matcher(set); member.find(); ) {
      members.append(escaped(member.group(1)));
      if (member.group(2) != null) {
        // "[2019-2020]" is more likely part of a name than a mistake.
        boolean rises = member.group(1).codePointAt(0) <= member.group(2).codePointAt(0);
        members.append(rises ? "-" : "").append(escaped(member.group(2)));
      }
    }
    return members.toString();
  }

  private static String escaped(String character) {
    return "\\x{" + Integer.toHexString(character.codePointAt(0)) + "}";
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof NamePattern pattern && text.equals(pattern.text);
  }

  @Override
  public int hashCode() {
    return text.hashCode();
  }
}
