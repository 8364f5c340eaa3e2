package io.stemline.separation.onnx;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.WireFormat;
import io.stemline.core.error.Exceptions;
import io.stemline.core.error.JobException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * The declarations of an ONNX file, read without loading its weights. This needs little memory and
 * no native library, so it works on a machine that only submits jobs. The field numbers come from
 * onnx.proto.
 *
 * @param dataFiles the files that hold its external data
 * @param scatters the number of its ScatterND nodes
 */
public record OnnxFile(GraphPorts ports, List<String> dataFiles, int scatters) {
  /**
   * Constant folding keeps a whole copy of a tensor for each scatter into it. The published
   * HTDemucs has 684, and takes 4.8 GB to load that way.
   */
  public static final int MOST_FOLDED_SCATTERS = 64;

  private static final List<String> TYPES =
      List.of(
          "UNDEFINED FLOAT UINT8 INT8 UINT16 INT16 INT32 INT64 STRING BOOL FLOAT16 DOUBLE"
              .split(" ", -1));

  /**
   * Throws if the file is not a complete ONNX file. The message is a clause such as "it is not".
   */
  public static OnnxFile read(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return new Reader(CodedInputStream.newInstance(in)).model();
    } catch (InvalidProtocolBufferException e) {
      throw new IOException("it is not an ONNX graph, or it is truncated", e);
    }
  }

  /** As {@link #read}, but stops the job if the file cannot be read. */
  public static OnnxFile require(Path graph) {
    try {
      return read(graph);
    } catch (IOException e) {
      throw new JobException(
          "Cannot use %s: %s. Get or export it again.".formatted(graph, Exceptions.describe(e)), e);
    }
  }

  private static final class Reader {
    /** Reads the field with this tag and returns true, or leaves it and returns false. */
    private interface Fields {
      boolean read(int tag) throws IOException;
    }

    private interface Value {
      void read() throws IOException;
    }

    private final CodedInputStream in;
    private final List<GraphPorts.Tensor> inputs = new ArrayList<>();
    private final List<GraphPorts.Tensor> outputs = new ArrayList<>();
    private final Map<String, String> metadata = new HashMap<>();
    private final Set<String> constants = new HashSet<>();
    private final Set<String> dataFiles = new TreeSet<>();
    private boolean hasOpset;
    private int scatters;
    private String name = "";
    private String type = "";

    Reader(CodedInputStream in) {
      this.in = in;
    }

    OnnxFile model() throws IOException {
      fields(
          tag -> {
            hasOpset |= tag == bytes(8);
            return on(tag, bytes(7), this::graph) || on(tag, bytes(14), () -> entry(metadata));
          });
      // Older files list their weights among the inputs.
      inputs.removeIf(input -> constants.contains(input.name()));
      if (!hasOpset || inputs.isEmpty() || outputs.isEmpty()) {
        throw new InvalidProtocolBufferException("no graph");
      }
      return new OnnxFile(
          new GraphPorts(inputs, outputs, metadata), List.copyOf(dataFiles), scatters);
    }

    private void graph() throws IOException {
      message(
          tag ->
              on(tag, bytes(1), this::node)
                  || on(tag, bytes(5), this::initializer)
                  || on(tag, bytes(11), () -> inputs.add(tensor()))
                  || on(tag, bytes(12), () -> outputs.add(tensor())));
    }

    private void node() throws IOException {
      each(4, () -> scatters += in.readString().equals("ScatterND") ? 1 : 0);
    }

    private void initializer() throws IOException {
      Map<String, String> external = new HashMap<>();
      message(
          tag ->
              on(tag, bytes(8), () -> constants.add(in.readString()))
                  || on(tag, bytes(13), () -> entry(external)));
      String location = external.get("location");
      if (location != null) {
        dataFiles.add(location);
      }
    }

    private GraphPorts.Tensor tensor() throws IOException {
      List<Long> shape = new ArrayList<>();
      name = "";
      type = "no tensor";
      message(
          tag ->
              on(tag, bytes(1), () -> name = in.readString())
                  || on(tag, bytes(2), () -> each(1, () -> tensorType(shape))));
      return new GraphPorts.Tensor(name, type, shape);
    }

    private void tensorType(List<Long> shape) throws IOException {
      message(
          tag ->
              on(tag, number(1), () -> type = typeName(in.readInt32()))
                  || on(tag, bytes(2), () -> each(1, () -> shape.add(dimension()))));
    }

    private long dimension() throws IOException {
      long[] size = {-1};
      message(tag -> on(tag, number(1), () -> size[0] = in.readInt64()));
      return size[0] > 0 ? size[0] : -1;
    }

    private void entry(Map<String, String> entries) throws IOException {
      String[] pair = {"", ""};
      message(
          tag ->
              on(tag, bytes(1), () -> pair[0] = in.readString())
                  || on(tag, bytes(2), () -> pair[1] = in.readString()));
      entries.put(pair[0], pair[1]);
    }

    /** Reads a message of which only one field matters. */
    private void each(int field, Value value) throws IOException {
      message(tag -> on(tag, bytes(field), value));
    }

    private void message(Fields fields) throws IOException {
      int outer = in.pushLimit(in.readRawVarint32());
      fields(fields);
      if (in.getBytesUntilLimit() != 0) {
        throw new InvalidProtocolBufferException("cut short");
      }
      in.popLimit(outer);
    }

    private void fields(Fields fields) throws IOException {
      for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
        if (!fields.read(tag) && !in.skipField(tag)) {
          throw new InvalidProtocolBufferException("unexpected end-group tag");
        }
      }
    }

    private static boolean on(int tag, int wanted, Value value) throws IOException {
      if (tag == wanted) {
        value.read();
      }
      return tag == wanted;
    }

    private static int bytes(int field) {
      return (field << 3) | WireFormat.WIRETYPE_LENGTH_DELIMITED;
    }

    private static int number(int field) {
      return (field << 3) | WireFormat.WIRETYPE_VARINT;
    }

    private static String typeName(int code) {
      return code >= 0 && code < TYPES.size() ? TYPES.get(code) : "type " + code;
    }
  }
}
