package io.stemline.job;

import io.stemline.testing.AudioFiles;
import io.stemline.testing.Signals;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;

/** A folder of clips that changes at random. Each change returns its description. */
final class ChangingCatalog {
  /** The folder of the track {@code album} holds the folders of two other tracks. */
  private static final List<String> IDS = List.of("a", "b c", "album", "album/1", "album/2");

  /** There are few clips, so that a track often gets back content that it or another one had. */
  private static final int CLIPS = 6;

  private static final FileTime FIRST_TIME = FileTime.from(Instant.parse("2020-01-01T00:00:00Z"));

  private record Input(String extension, int clip) {}

  private final Path folder;
  private final Random random;
  private final Map<String, Input> inputs = new TreeMap<>();
  private int mounts;
  private int ticks;

  ChangingCatalog(Path folder, Random random) throws IOException {
    this.folder = folder;
    this.random = random;
    for (int i = 0; i < 3; i++) {
      add();
    }
  }

  Path root() {
    return folder.resolve("mount-" + mounts);
  }

  /** The number of each track's clip, by track id. */
  Map<String, Integer> clips() {
    Map<String, Integer> clips = new TreeMap<>();
    inputs.forEach((id, input) -> clips.put(id, input.clip()));
    return clips;
  }

  String change() throws IOException {
    String id = pick(List.copyOf(inputs.keySet()));
    return switch (random.nextInt(10)) {
      case 0, 1 -> add();
      case 2, 3 -> inputs.size() > 1 ? delete(id) : add();
      case 4 -> edit(id);
      case 5 -> editInDisguise(id);
      case 6 -> touch(id);
      case 7 -> swap(id, pick(List.copyOf(inputs.keySet())));
      case 8 -> move(id, random.nextBoolean() ? id : pick(IDS));
      default -> random.nextBoolean() ? remount() : copyAll();
    };
  }

  private String add() throws IOException {
    List<String> free = IDS.stream().filter(id -> !inputs.containsKey(id)).toList();
    if (free.isEmpty()) {
      return delete(pick(IDS));
    }
    String id = pick(free);
    inputs.put(id, new Input("wav", random.nextInt(CLIPS)));
    write(fileOf(id), inputs.get(id).clip(), FIRST_TIME);
    return "add " + id + " with clip " + inputs.get(id).clip();
  }

  private String delete(String id) throws IOException {
    Files.delete(fileOf(id));
    inputs.remove(id);
    return "delete " + id;
  }

  private String edit(String id) throws IOException {
    int clip = random.nextInt(CLIPS);
    inputs.put(id, new Input(inputs.get(id).extension(), clip));
    write(fileOf(id), clip, nextTime());
    return "edit " + id + " to clip " + clip;
  }

  /** Keeps the file's size and time, and in half of the cases also its inode. */
  private String editInDisguise(String id) throws IOException {
    Path file = fileOf(id);
    int clip = (inputs.get(id).clip() + 2) % CLIPS;
    inputs.put(id, new Input(inputs.get(id).extension(), clip));
    boolean inPlace = random.nextBoolean();
    Path written = inPlace ? file : folder.resolve("upload");
    write(written, clip, Files.getLastModifiedTime(file));
    Files.move(written, file, StandardCopyOption.REPLACE_EXISTING);
    return "%s %s with clip %d of the same size and time"
        .formatted(inPlace ? "overwrite" : "replace", id, clip);
  }

  private String touch(String id) throws IOException {
    Files.setLastModifiedTime(fileOf(id), nextTime());
    return "touch " + id;
  }

  private String swap(String id, String other) throws IOException {
    if (id.equals(other)) {
      return touch(id);
    }
    Path aside = Files.move(fileOf(id), folder.resolve("aside"));
    Files.move(fileOf(other), fileOf(id));
    Files.move(aside, fileOf(other));
    Input first = inputs.get(id);
    Input second = inputs.get(other);
    inputs.put(id, new Input(first.extension(), second.clip()));
    inputs.put(other, new Input(second.extension(), first.clip()));
    return "swap " + id + " and " + other;
  }

  /** A move to the same id changes only the extension. Any other move may replace a track. */
  private String move(String id, String target) throws IOException {
    Path source = fileOf(id);
    Input input = inputs.remove(id);
    if (inputs.containsKey(target)) {
      delete(target);
    }
    boolean wave = id.equals(target) && input.extension().equals("wav");
    inputs.put(target, new Input(wave ? "wave" : "wav", input.clip()));
    Files.createDirectories(fileOf(target).getParent());
    Files.move(source, fileOf(target));
    return "move " + id + " to " + root().relativize(fileOf(target));
  }

  private String remount() throws IOException {
    Path old = root();
    mounts++;
    Files.move(old, root());
    return "move the catalog";
  }

  /** As {@code cp -r} does, this gives every file a new time and inode, and keeps the old files. */
  private String copyAll() throws IOException {
    mounts++;
    for (Map.Entry<String, Input> input : inputs.entrySet()) {
      write(fileOf(input.getKey()), input.getValue().clip(), nextTime());
    }
    return "copy the catalog";
  }

  /** All even clips have one size, and all odd clips have another. */
  private void write(Path file, int clip, FileTime time) throws IOException {
    float[][] samples = Signals.noise(2, 300 + 100 * (clip % 2), 0.2, clip);
    Path encoded = AudioFiles.write(folder.resolve("clip.wav"), samples, TinyModels.RATE);
    Files.createDirectories(file.getParent());
    Files.write(file, Files.readAllBytes(encoded));
    Files.delete(encoded);
    Files.setLastModifiedTime(file, time);
  }

  private FileTime nextTime() {
    return FileTime.from(FIRST_TIME.toInstant().plusSeconds(++ticks));
  }

  private Path fileOf(String id) {
    return root().resolve(id + "." + inputs.get(id).extension());
  }

  private String pick(List<String> ids) {
    return ids.get(random.nextInt(ids.size()));
  }
}
