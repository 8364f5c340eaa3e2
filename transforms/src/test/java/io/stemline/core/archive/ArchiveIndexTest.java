package io.stemline.core.archive;

import static io.stemline.testing.Archives.member;
import static io.stemline.testing.Archives.tar;
import static io.stemline.testing.Archives.zip;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StorageSettings;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.Channels;
import java.nio.channels.SeekableByteChannel;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.zip.ZipEntry;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ArchiveIndexTest {
  private static final String DIRECTORY_RECORD = "PK\1\2";
  private final Storage storage = new StorageSettings().open();
  @TempDir Path folder;

  @Test
  void smallAndLargeMembersHaveTheirOwnBytesAndCanSeek() throws IOException {
    byte[] large = new byte[(4 << 20) + 7];
    Arrays.fill(large, large.length - 7, large.length, (byte) 9);
    var members = List.of(member("a", "small"), member("long/".repeat(30) + "b", large));
    for (byte[] archive :
        List.of(
            tar(members.get(0), members.get(1)),
            zip(members.get(0), members.get(1)),
            zip(ZipEntry.STORED, StandardCharsets.UTF_8, members.get(0), members.get(1)))) {
      List<ArchiveMember> found = List.copyOf(index(archive).members());
      assertThat(content(found.get(0))).asString().isEqualTo("small");
      assertThat(Arrays.equals(content(found.get(1)), large)).isTrue();
      try (SeekableByteChannel channel = storage.open(found.get(1).file())) {
        assertThat(Channels.newInputStream(channel.position(large.length - 2)).readAllBytes())
            .containsExactly(9, 9);
      }
    }
  }

  @Test
  void aChangedBitFailsTheChecksumOfASmallOrLargeMember() throws IOException {
    for (int size : new int[] {1000, 5 << 20}) {
      byte[] archive = zip(ZipEntry.STORED, StandardCharsets.UTF_8, member("a", new byte[size]));
      archive[500] = 1;
      ArchiveMember member = index(archive).member("a").orElseThrow();
      assertThatThrownBy(() -> content(member)).hasMessageContaining("the member is damaged");
    }
  }

  @Test
  void anArchiveThatChangesAfterItsListingFailsWithATransientError() throws IOException {
    ArchiveMember listed = index(tar(member("a", "old"))).member("a").orElseThrow();
    index(tar(member("b", "new"), member("a", "old")));
    assertThatThrownBy(() -> content(listed))
        .isInstanceOfSatisfying(
            TrackException.class, e -> assertThat(e.failure().code().retryable()).isTrue());
  }

  @Test
  void zipBombsAreRefusedFromTheDirectoryAlone() throws IOException {
    byte[] archive = zip(member("a.wav", new byte[1000]), member("b.wav", "fine"));
    ArchiveIndex oneMember = index(withField(archive, 24, 500 << 20));
    assertThat(oneMember.member("a.wav").orElseThrow().failure().cause())
        .contains("ZIP bomb", "unpack it");
    assertThat(content(oneMember.member("b.wav").orElseThrow())).asString().isEqualTo("fine");

    ArchiveIndex whole = index(withField(archive, 24, 2000 << 20));
    assertThat(whole.members()).isEmpty();
    assertThat(whole.failure().orElseThrow().code()).isEqualTo(ErrorCode.LIMIT_EXCEEDED);
    assertThat(index(withField(archive, 20, 100)).failure().orElseThrow().cause())
        .contains("overlap");
  }

  @Test
  void aMemberThatUnderstatesItsSizeIsNotExpanded() throws IOException {
    ArchiveIndex index = index(withField(zip(member("a", new byte[1 << 20])), 24, 10));
    assertThatThrownBy(() -> content(index.member("a").orElseThrow()))
        .hasMessageContaining("damaged");
  }

  @Test
  void membersAreCountedWhateverNumberTheArchiveStates() throws IOException {
    byte[] one = zip(member("a", ""));
    int start = directoryOf(one);
    int recordBytes = one.length - 22 - start;
    int directoryBytes = recordBytes * (ArchiveIndex.MAX_MEMBERS + 1);
    ByteBuffer many =
        ByteBuffer.allocate(start + directoryBytes + 22)
            .order(ByteOrder.LITTLE_ENDIAN)
            .put(one, 0, start);
    while (many.remaining() > 22) {
      many.put(one, start, recordBytes);
    }
    many.put(one, one.length - 22, 22).putInt(many.limit() - 10, directoryBytes);
    assertThat(index(many.array()).failure().orElseThrow().cause())
        .contains("more than 200000 members");
  }

  @Test
  void anEncryptedMemberIsRefused() throws IOException {
    ArchiveIndex index = index(withField(zip(member("a", "x")), 8, 0x80001));
    assertThat(index.member("a").orElseThrow().failure().cause()).contains("encrypted");
  }

  @Test
  void aTarThatIsCutAnywhereKeepsItsCompleteMembersAndReportsTheCut() throws IOException {
    byte[] archive = tar(member("a", "x".repeat(512)), member("b", "y".repeat(512)));
    for (int length : new int[] {1024, 1100, 1536, 2047, 2048}) {
      ArchiveIndex index = index(Arrays.copyOf(archive, length));
      assertThat(index.members()).hasSize(length / 1024);
      assertThat(index.failure().orElseThrow().cause()).contains("truncated");
    }
  }

  @Test
  void aZeroedTarHeaderDoesNotSilentlyHideTheMembersAfterIt() throws IOException {
    byte[] archive = tar(member("a", "x"), member("b", "y"), member("c", "z"));
    Arrays.fill(archive, 1024, 1536, (byte) 0);
    assertThat(index(archive).failure().orElseThrow().cause()).contains("after its end marker");
  }

  @Test
  void zipNamesAreReadInTheirCodePage() throws IOException {
    Map<String, String> names =
        Map.of("IBM437", "Grüße aus Köln.wav", "windows-31j", "さくらの歌/はじめての音楽.wav");
    for (Map.Entry<String, String> name : names.entrySet()) {
      ArchiveIndex index =
          index(
              zip(ZipEntry.DEFLATED, Charset.forName(name.getKey()), member(name.getValue(), "x")));
      assertThat(index.members()).extracting(ArchiveMember::path).containsExactly(name.getValue());
    }
  }

  @Test
  void anArchiveIsRefusedAsAudio() throws IOException {
    for (byte[] archive : List.of(zip(member("a", "x")), tar(member("a", "x")))) {
      assertThatThrownBy(() -> ArchiveSignature.refuse(archive)).hasMessageContaining("archive");
    }
    assertThat(ArchiveSignature.of(new byte[512])).isEqualTo(ArchiveSignature.NONE);
  }

  @Test
  void mutatedArchivesGiveMembersInsideTheArchiveOrAClearError() throws IOException {
    var first = member("long/".repeat(25) + "a.wav", "abc".repeat(99));
    List<byte[]> seeds =
        List.of(zip(first, member("b.json", "{}")), tar(first, member("b.json", "{}")));
    Random random = new Random(1);
    int refusals = 0;
    for (int round = 0; round < Integer.getInteger("stemline.fuzzRounds", 300); round++) {
      byte[] bytes = seeds.get(round % 2).clone();
      for (int edits = 1 + random.nextInt(6); edits > 0; edits--) {
        bytes[random.nextInt(bytes.length)] =
            (byte)
                (random.nextBoolean() ? random.nextInt() : "\0\377./79".charAt(random.nextInt(6)));
      }
      ArchiveIndex index =
          index(round % 7 == 0 ? Arrays.copyOf(bytes, random.nextInt(bytes.length)) : bytes);
      refusals += index.failure().isPresent() ? 1 : 0;
      for (ArchiveMember member : index.members()) {
        assertThat(member.path().split("/", -1)).doesNotContain("", ".", "..");
        try {
          if (member.file() != null) {
            assertThat(content(member)).hasSize((int) member.file().bytes());
          }
        } catch (TrackException e) {
          assertThat(e.failure().code()).isEqualTo(ErrorCode.CORRUPT_AUDIO);
        }
      }
    }
    assertThat(refusals).isGreaterThan(50);
  }

  /** Overwrites four bytes of the first record in a ZIP file's directory. */
  private static byte[] withField(byte[] archive, int offset, int value) {
    return ByteBuffer.wrap(archive.clone())
        .order(ByteOrder.LITTLE_ENDIAN)
        .putInt(directoryOf(archive) + offset, value)
        .array();
  }

  private static int directoryOf(byte[] archive) {
    return new String(archive, StandardCharsets.ISO_8859_1).indexOf(DIRECTORY_RECORD);
  }

  // The content decides the format, so one name serves for both.
  private ArchiveIndex index(byte[] archive) throws IOException {
    Location file = Location.of(Files.write(folder.resolve("archive.tar"), archive));
    return ArchiveIndex.read(storage.stat(file).orElseThrow(), path -> true, storage);
  }

  private byte[] content(ArchiveMember member) throws IOException {
    try (InputStream in = Channels.newInputStream(storage.open(member.file()))) {
      return in.readAllBytes();
    }
  }
}
