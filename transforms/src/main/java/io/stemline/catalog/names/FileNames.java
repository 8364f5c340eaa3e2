package io.stemline.catalog.names;

import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/** Classifies files by their extensions. */
public final class FileNames {
  private static final String AUDIO =
      """
      3ga aa3 aac ac3 adts adx aif aifc aiff alac amr ape at3 au awb bwf caf dff dsf dts dtshd eac3
      ec3 f4a fla flac gsm m1a m2a m4a m4b m4r mka mlp mp1 mp2 mp3 mpa mpc mpga oga ogg oma
      opus qoa ra rf64 shn snd sph spx tak thd tta voc w64 wav wave weba wma wv
      """;
  private static final String VIDEO =
      """
      3g2 3gp 3gpp asf avi divx dv f4v flv m2t m2ts m4v mkv mov mp4 mpe mpeg mpg mts mxf nut ogm
      ogv ogx qt rm rmvb ts vob webm wmv wtv
      """;
  private static final Set<String> MEDIA = Set.of((AUDIO + VIDEO).strip().split("\\s+"));
  public static final Set<String> COMPRESSION_EXTENSIONS =
      Set.of("gz", "gzip", "bz2", "xz", "zst", "zip");
  private static final Set<String> ARCHIVES =
      Set.of("zip", "tar", "tgz", "tbz", "tbz2", "txz", "tzst");
  private static final Pattern EXTENSION = Pattern.compile("[A-Za-z0-9]{1,8}");

  private FileNames() {}

  public static boolean isMedia(String path) {
    return MEDIA.contains(extension(path));
  }

  /** Whether the name is that of a ZIP or tar file, including a compressed tar file. */
  public static boolean isArchive(String path) {
    return ARCHIVES.contains(extension(path)) || extensionIgnoringCompression(path).equals("tar");
  }

  /** In lower case, without the dot. Empty for names such as ".hidden" and "Mr. Blue". */
  public static String extension(String path) {
    int dot = extensionDot(path);
    return dot < 0 ? "" : path.substring(dot + 1).toLowerCase(Locale.ROOT);
  }

  /** The extension, ignoring a compression suffix: "csv" for "a.csv.gz". */
  public static String extensionIgnoringCompression(String path) {
    return extension(
        COMPRESSION_EXTENSIONS.contains(extension(path)) ? withoutExtension(path) : path);
  }

  public static String withoutExtension(String path) {
    int dot = extensionDot(path);
    return dot < 0 ? path : path.substring(0, dot);
  }

  private static int extensionDot(String path) {
    int dot = path.lastIndexOf('.');
    boolean afterName = dot > path.lastIndexOf('/') + 1;
    return afterName && EXTENSION.matcher(path).region(dot + 1, path.length()).matches() ? dot : -1;
  }
}
