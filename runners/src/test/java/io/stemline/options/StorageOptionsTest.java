package io.stemline.options;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.core.error.UsageException;
import io.stemline.core.storage.StorageSettings;
import java.util.Map;
import org.apache.beam.sdk.util.SerializableUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

class StorageOptionsTest {
  @Test
  void anEndpointImpliesPathStyleAccessAndTheSettingsTravel() {
    StorageSettings settings =
        parse(
            "--s3-endpoint=http://127.0.0.1:9000",
            "--s3-region=eu-west-1",
            "--s3=fs.s3a.encryption.key=alias/stems");
    assertThat(SerializableUtils.clone(settings).s3())
        .isEqualTo(
            Map.of(
                "fs.s3a.endpoint", "http://127.0.0.1:9000",
                "fs.s3a.path.style.access", "true",
                "fs.s3a.endpoint.region", "eu-west-1",
                "fs.s3a.encryption.key", "alias/stems"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "--s3=fs.s3a.secret.key=hunter2",
        "--s3=fs.s3a.bucket.songs.session.token=hunter2",
        "--s3=fs.s3a.proxy.password=hunter2",
        "--s3=fs.s3a.encryption.key=hunter2",
        "--s3=fs.s3a.endpoint=http://me:hunter2@127.0.0.1",
        "--s3=hunter2",
        "--s3=hunter2=",
        "--s3-endpoint=http://me:hunter2@127.0.0.1",
        "--s3-endpoint=hunter2"
      })
  void whatMayBeASecretIsRefusedAndNotRepeated(String word) {
    assertThatThrownBy(() -> parse(word))
        .isInstanceOf(UsageException.class)
        .hasMessageNotContaining("hunter2");
  }

  private static StorageSettings parse(String... words) {
    return CommandLine.populateCommand(new StorageOptions(), words).settings();
  }
}
