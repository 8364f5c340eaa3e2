package io.stemline.core.parquet;

import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the most recently used column chunks in scratch space, so that the rows of a row group
 * share one read. The rows of a group have the same estimated size, so workers run them together.
 */
final class ChunkCache {
  // These charges limit the number of open files, and the memory for the rows' offsets.
  private static final long CHUNK_CHARGE_BYTES = 32L << 20;
  private static final long ROW_CHARGE_BYTES = 1024;

  private final long budgetBytes;
  private final Map<Key, Slot> slots = new LinkedHashMap<>(16, 0.75f, true);

  interface Use<T> {
    T apply(UnpackedChunk chunk) throws IOException;
  }

  private record Key(StoredFile table, long firstRow, String column) {}

  private static final class Slot {
    final ReentrantLock lock = new ReentrantLock();
    @Nullable UnpackedChunk unpacked;
    int users;
    volatile long chargeBytes = CHUNK_CHARGE_BYTES;
  }

  ChunkCache(long budgetBytes) {
    this.budgetBytes = budgetBytes;
  }

  /** Calls {@code use} with the chunk, which is first read if it is not in the cache. */
  <T> T with(Storage storage, StoredFile table, BinaryColumn.Chunk chunk, Use<T> use)
      throws IOException {
    Key key = new Key(table, chunk.firstRow(), chunk.column().getPath()[0]);
    Slot slot = acquire(key);
    try {
      slot.lock.lockInterruptibly();
      try {
        UnpackedChunk unpacked = slot.unpacked;
        if (unpacked == null) {
          unpacked = UnpackedChunk.read(storage, table, chunk);
          slot.unpacked = unpacked;
          slot.chargeBytes =
              Math.max(CHUNK_CHARGE_BYTES, unpacked.bytes() + ROW_CHARGE_BYTES * unpacked.rows());
        }
        return use.apply(unpacked);
      } finally {
        slot.lock.unlock();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while another track read the row group");
    } finally {
      release(key, slot);
    }
  }

  private synchronized Slot acquire(Key key) {
    Slot slot = slots.computeIfAbsent(key, absent -> new Slot());
    slot.users++;
    return slot;
  }

  /** Evicts the oldest chunks, except those of the current row group, which one track may need. */
  private synchronized void release(Key current, Slot released) throws IOException {
    released.users--;
    long total = slots.values().stream().mapToLong(slot -> slot.chargeBytes).sum();
    Iterator<Map.Entry<Key, Slot>> oldest = slots.entrySet().iterator();
    while (total > budgetBytes && oldest.hasNext()) {
      Map.Entry<Key, Slot> entry = oldest.next();
      Key key = entry.getKey();
      Slot slot = entry.getValue();
      boolean sameGroup =
          key.firstRow() == current.firstRow() && key.table().equals(current.table());
      if (slot.users == 0 && !sameGroup) {
        oldest.remove();
        total -= slot.chargeBytes;
        if (slot.unpacked != null) {
          slot.unpacked.close();
        }
      }
    }
  }
}
