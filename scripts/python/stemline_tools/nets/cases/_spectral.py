"""What the cases of the spectral family share."""

import argparse
import json
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import onnx
import onnxruntime
import torch
import yaml
from ml_collections import ConfigDict
from msst.utils.model_utils import demix
from torch import nn

from stemline_models import descriptors
from stemline_models.descriptors import Descriptor
from stemline_tools.audio import Samples
from stemline_tools.nets import stored
from stemline_tools.nets.case import Case


def with_processing(**keys: object) -> Callable[[Descriptor], None]:
    """Returns a mutation that sets keys in the descriptor's `host`. None removes a key."""

    def mutate(descriptor: Descriptor) -> None:
        changed = descriptor["host"] | keys
        descriptor["host"] = {key: value for key, value in changed.items() if value is not None}

    return mutate


def reverse_stems(descriptor: Descriptor) -> None:
    descriptor["net_stems"] = descriptor["net_stems"][::-1]


def export(
    run: Callable[[argparse.Namespace], Path],
    checkpoint: Mapping[str, Any],
    config: Mapping[str, Any],
    target: Path,
    segment_s: float | None = None,
) -> Path:
    """Saves a model to files and runs an exporter on them. `target` is the folder and the name."""
    with tempfile.TemporaryDirectory() as scratch:
        arguments = argparse.Namespace(
            name=target.name,
            output=target.parent,
            checkpoint=Path(scratch, "net.ckpt"),
            config=Path(scratch, "net.yaml"),
            segment=segment_s,
        )
        torch.save(checkpoint, arguments.checkpoint)
        arguments.config.write_text(yaml.dump(config))
        return run(arguments)


def msst_stems(net: nn.Module, config: Mapping[str, Any], mixture: Samples) -> dict[str, Samples]:
    """Separates a track with MSST, including its chunking."""
    stems = demix(ConfigDict(config), net, mixture.T.copy(), torch.device("cpu"), "generic")
    return {name: samples.T for name, samples in stems.items()}


def store_small(case: Case) -> None:
    """Stores a case, after folding its graph's constants and shortening its names to save space."""
    stored.store(case)
    graph = case.descriptor.with_suffix(".onnx")
    options = onnxruntime.SessionOptions()
    options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_ENABLE_BASIC
    options.optimized_model_filepath = str(graph)
    onnxruntime.InferenceSession(graph.read_bytes(), options)
    model = stored.shorten_names(onnx.load(graph))
    standard = [opset for opset in model.opset_import if not opset.domain]
    del model.opset_import[:]
    model.opset_import.extend(standard)
    onnx.save(model, graph)
    keys = json.loads(case.descriptor.read_text())
    descriptors.write(descriptors.describe(keys["name"], graph, keys), graph.parent)
