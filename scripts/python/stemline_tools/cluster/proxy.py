"""A proxy in front of the S3 server, which counts requests and makes a fraction of them fail."""

import contextlib
import socket
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass

from stemline_tools.cluster.local import BUCKET, Cluster, await_true, free_ports, get_json
from stemline_tools.repository import ROOT


@dataclass(frozen=True)
class Proxy:
    port: int

    @property
    def option(self) -> str:
        return f"--s3-endpoint=http://127.0.0.1:{self.port}"

    def counts(self) -> dict[str, int]:
        return dict(get_json(self.port, "/_counts"))

    def bytes_read(self, key: str) -> int:
        """Returns the size of all replies to GET requests for an object, read in full or not."""
        return int(get_json(self.port, f"/_bytes/{BUCKET}/{key}"))

    def _listens(self) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    @classmethod
    @contextlib.contextmanager
    def before(cls, cluster: Cluster, error_fraction: float) -> Iterator["Proxy"]:
        proxy = cls(free_ports(1))
        classes = str(ROOT / "transforms/target/test-classes")
        arguments = map(str, (proxy.port, cluster.s3_port, error_fraction, 1))
        command = ["java", "-cp", classes, "io.stemline.testing.FaultyProxy", *arguments]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, text=True) as process:
            try:
                await_true(proxy._listens, "the proxy", process)
                yield proxy
            finally:
                process.kill()
