package io.stemline.report;

import io.stemline.core.error.JobException;
import io.stemline.core.serialization.Json;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.function.Consumer;

/**
 * An in-process DuckDB database. It spills to scratch space, and never downloads or loads
 * extensions.
 */
final class Database implements Closeable {
  private final Connection connection;

  Database(Path scratch) throws IOException {
    Properties settings = new Properties();
    settings.setProperty("autoinstall_known_extensions", "false");
    settings.setProperty("autoload_known_extensions", "false");
    settings.setProperty("preserve_insertion_order", "false");
    settings.setProperty("jdbc_stream_results", "true");
    settings.setProperty("temp_directory", scratch.resolve("spill").toString());
    try {
      DriverManager.getDriver("jdbc:duckdb:");
    } catch (SQLException e) {
      throw new JobException(
          "The jar for Flink has no DuckDB. Use the stemline command for reports.", e);
    }
    try {
      connection = DriverManager.getConnection("jdbc:duckdb:", settings);
    } catch (SQLException e) {
      throw new IOException(e);
    }
  }

  /** Runs a statement. Always pass user-supplied text in {@code values}, one for each {@code ?}. */
  void execute(String sql, Object... values) throws IOException {
    try (PreparedStatement statement = prepare(sql, values)) {
      statement.execute();
    } catch (SQLException e) {
      throw new IOException(e);
    }
  }

  /** Streams a query's rows to a local file. {@code options} are those of {@code COPY}. */
  void copy(String query, Path file, String options, Object... values) throws IOException {
    String target = file.toString().replace("'", "''");
    execute("COPY (%s) TO '%s' (%s)".formatted(query, target, options), values);
  }

  /** Runs a query and returns its rows as records, matching columns to components by name. */
  public <T> List<T> query(Class<T> type, String sql, Object... values) throws IOException {
    List<T> rows = new ArrayList<>();
    forEach(type, rows::add, sql, values);
    return rows;
  }

  /** Streams a query's rows to {@code action}, which must not use this database. */
  <T> void forEach(Class<T> type, Consumer<T> action, String sql, Object... values)
      throws IOException {
    try (PreparedStatement statement = prepare(sql, values);
        ResultSet result = statement.executeQuery()) {
      ResultSetMetaData columns = result.getMetaData();
      while (result.next()) {
        Map<String, Object> row = new HashMap<>();
        for (int i = 1; i <= columns.getColumnCount(); i++) {
          Object value = result.getObject(i);
          String name = columns.getColumnLabel(i);
          row.put(name, value instanceof java.sql.Array list ? list.getArray() : value);
        }
        action.accept(Json.MAPPER.convertValue(row, type));
      }
    } catch (SQLException e) {
      throw new IOException(e);
    }
  }

  @Override
  public void close() throws IOException {
    try {
      connection.close();
    } catch (SQLException e) {
      throw new IOException(e);
    }
  }

  private PreparedStatement prepare(String sql, Object... values) throws SQLException {
    PreparedStatement statement = connection.prepareStatement(sql);
    for (int i = 0; i < values.length; i++) {
      statement.setObject(i + 1, values[i]);
    }
    return statement;
  }
}
