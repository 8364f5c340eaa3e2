package io.stemline.core.storage;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.auth.credentials.WebIdentityTokenFileCredentialsProvider;

class S3ConfigurationTest {
  @Test
  void theJobOverridesCoreSiteWhichOverridesTheDefaults(@TempDir Path folder) throws IOException {
    Files.writeString(
        folder.resolve("core-site.xml"),
        """
        <configuration>
          <property><name>fs.s3a.retry.limit</name><value>2</value></property>
          <property><name>fs.s3a.endpoint.region</name><value>site</value></property>
        </configuration>
        """);
    Configuration conf =
        S3Configuration.of(
            "music",
            new StorageSettings(Map.of("fs.s3a.endpoint.region", "job")),
            Map.of("HADOOP_CONF_DIR", folder.toString(), "AWS_REGION", "environment"));
    assertThat(conf.get("fs.s3a.endpoint.region")).isEqualTo("job");
    assertThat(conf.get("fs.s3a.retry.limit")).isEqualTo("2");
    assertThat(conf.get("fs.s3a.connection.timeout")).isEqualTo("15s");
    assertThat(conf.get("fs.s3a.multipart.size")).isEqualTo("64M");
  }

  @Test
  void aRegionIsImpliedAndEveryDefaultProviderExists(@TempDir Path empty) throws Exception {
    Configuration conf =
        S3Configuration.of(
            "music", new StorageSettings(), Map.of("HADOOP_CONF_DIR", empty.toString()));

    assertThat(conf.get("fs.s3a.endpoint.region")).isEqualTo("us-east-1");
    assertThat(conf.getClasses("fs.s3a.aws.credentials.provider")).hasSize(5);
  }

  @Test
  void aServiceAccountNeverFallsBackToTheNodesRole() {
    Configuration conf =
        S3Configuration.of(
            "music", new StorageSettings(), Map.of("AWS_WEB_IDENTITY_TOKEN_FILE", "token"));

    assertThat(conf.getClasses("fs.s3a.aws.credentials.provider"))
        .endsWith(WebIdentityTokenFileCredentialsProvider.class);
  }

  @Test
  void aBucketsOwnEndpointAtAmazonNamesItsRegion() {
    StorageSettings settings =
        new StorageSettings(Map.of("fs.s3a.bucket.music.endpoint", "s3.eu-west-1.amazonaws.com"));

    assertThat(S3Configuration.of("music", settings, Map.of()).get("fs.s3a.endpoint.region"))
        .isNull();
    assertThat(S3Configuration.of("other", settings, Map.of()).get("fs.s3a.endpoint.region"))
        .isEqualTo("us-east-1");
  }
}
