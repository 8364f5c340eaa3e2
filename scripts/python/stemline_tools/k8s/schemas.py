"""Schema validation that rejects unknown fields, which an API server may drop silently."""

from collections.abc import Iterator
from pathlib import Path

import jsonschema
import kubernetes_validate
import yaml

from stemline_tools.k8s.objects import Object

KUBERNETES_VERSION = "1.34"


def built_in(objects: list[Object]) -> Iterator[str]:
    for item in objects:
        if item["kind"] == "FlinkDeployment":
            continue
        try:
            kubernetes_validate.validate(item, KUBERNETES_VERSION, strict=True)
        except (
            kubernetes_validate.ValidationError,
            kubernetes_validate.SchemaNotFoundError,
        ) as error:
            yield f"{item['kind']} {item['metadata']['name']}: {error.message}"


def read_crd(file: Path) -> Object:
    """The CRD's schema for a whole object."""
    crd = yaml.load(file.read_text(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))["spec"]
    version = next(v for v in crd["versions"] if v["storage"])
    schema: Object = version["schema"]["openAPIV3Schema"]
    schema["properties"] |= {
        "apiVersion": {"const": f"{crd['group']}/{version['name']}"},
        "kind": {"const": crd["names"]["kind"]},
        "metadata": {"type": "object"},
    }
    _close(schema)
    return schema


def _close(schema: Object) -> None:
    if "properties" in schema and not schema.get("x-kubernetes-preserve-unknown-fields"):
        schema.setdefault("additionalProperties", False)
    children = [schema.get("items"), schema.get("additionalProperties")]
    for child in [*children, *schema.get("properties", {}).values()]:
        if isinstance(child, dict):
            _close(child)


def custom(deployment: Object, schema: Object) -> Iterator[str]:
    for error in jsonschema.Draft202012Validator(schema).iter_errors(deployment):
        yield f"{error.json_path}: {error.message}"
