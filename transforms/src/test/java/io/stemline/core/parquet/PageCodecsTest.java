package io.stemline.core.parquet;

import static org.assertj.core.api.Assertions.assertThat;

import io.airlift.compress.lz4.Lz4Compressor;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.junit.jupiter.api.Test;

class PageCodecsTest {
  @Test
  void bothFormsOfTheOldLz4AreRead() throws IOException {
    byte[] page = "a.mp3 ".repeat(100).getBytes(StandardCharsets.UTF_8);
    byte[] bare = new byte[2 * page.length];
    int count = new Lz4Compressor().compress(page, 0, page.length, bare, 0, bare.length);
    byte[] framed =
        ByteBuffer.allocate(8 + count)
            .putInt(page.length)
            .putInt(count)
            .put(bare, 0, count)
            .array();

    for (byte[] packed : List.of(Arrays.copyOf(bare, count), framed)) {
      BytesInput read =
          new PageCodecs()
              .getDecompressor(CompressionCodecName.LZ4)
              .decompress(BytesInput.from(packed), page.length);
      assertThat(read.toInputStream().readAllBytes()).isEqualTo(page);
    }
  }
}
