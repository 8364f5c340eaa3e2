package io.stemline.catalog.listing;

import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * The names that operating systems, file servers and applications give to their own files. A
 * leading dot is not enough, because "...And Justice for All" and ".38 Special" are real names.
 */
final class SystemNames {
  private record Rule(SkipReason reason, Pattern names) {
    /** The alternatives are regular expressions, separated by white space. */
    Rule(SkipReason reason, String alternatives) {
      this(
          reason,
          Pattern.compile(
              String.join("|", alternatives.strip().split("\\s+")),
              Pattern.CASE_INSENSITIVE | Pattern.DOTALL));
    }
  }

  private static final List<Rule> RULES =
      List.of(
          // "Recycled" and "Recycler" are also album titles, so only Windows' capitals match.
          new Rule(
              SkipReason.RECYCLE_BIN,
              """
              [$]RECYCLE[.]BIN (?-i:RECYCLE[RD]) [#@.]recycle [.]@?recycle[._-]?bin
              [.]Trash(es|-\\d+)? [.]trashed-\\d+-.* Network\\sTrash\\sFolder
              """),
          new Rule(
              SkipReason.SNAPSHOT,
              """
              [#@.~]snapshots? @Recently-Snapshot @sharesnap @GMT-\\d{4}[.][\\d.-]+ [.]zfs [.]snap
              [.]ckpt [.]stversions Backups[.]backupdb [.]MobileBackups [.]timemachine
              [.]DocumentRevisions-V100
              """),
          new Rule(
              SkipReason.PARTIAL_DOWNLOAD,
              """
              .+[.]\\w{2,4}[.]download [.]pending-\\d+-.* [.]incomplete [.]unwanted [.]~tmp~
              [.]rsync-partial [.]tmp[.]drive(download|upload) (?-i:INCOMPLETE)\\p{XDigit}{32}.*
              """),
          new Rule(
              SkipReason.SYSTEM_FILE,
              """
              [.]_.* __MACOSX [.]DS_Store [.]Apple(Double|DB|Desktop) [.]Spotlight-V100 [.]fseventsd
              [.]TemporaryItems [.]localized
              System\\sVolume\\sInformation Thumbs[.]db desktop[.]ini ~[$].*[.]xls\\w?
              lost[+]found [.]thumbnails [.]cache [.]local [.]config [.]te?mp [.]nfs\\p{XDigit}{8,}
              [.]fuse_hidden.* [.]smbdelete.* [.]~lock[.].* [.][#].*[.](csv|tsv|txt|jsonl?)
              @eaDir @tmp @SynoResource [.]SynologyWorkingDirectory [.]@__.* [.]@upload_cache
              @Transcode [.]streams [.]wdmc
              [.]stfolder [.]sync [.]dropbox([.]cache)?
              [.]git [.]hg [.]svn [.]dvc [.]venv [.]tox [.]conda [.]ipynb_checkpoints [.]huggingface
              [.](spark|hive)-staging.*
              """));

  // These files have no media extension, so only a glob that spells out the suffix selects them.
  private static final Pattern PARTIAL_FILE =
      Pattern.compile(
          ".+[.](part|partial|filepart|crdownload|opdownload|download|aria2|ytdl|!qb|!ut|icloud)"
              + "|[.~]syncthing[.~].+[.]tmp",
          Pattern.CASE_INSENSITIVE | Pattern.DOTALL);

  private SystemNames() {}

  /** Why a file or folder with this name is skipped, whatever its extension. */
  static Optional<SkipReason> reasonFor(String name) {
    for (Rule rule : RULES) {
      if (rule.names().matcher(name).matches()) {
        return Optional.of(rule.reason());
      }
    }
    return Optional.empty();
  }

  static boolean isPartialFile(String name) {
    return PARTIAL_FILE.matcher(name).matches();
  }
}
