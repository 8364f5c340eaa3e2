"""HTDemucs, exported by demucs-onnx, which is the tool that made the published files."""

from fractions import Fraction
from pathlib import Path

from demucs.htdemucs import HTDemucs
from demucs.states import load_model
from demucs_onnx.export import exporter
from demucs_onnx.export.patch import patch_htdemucs_for_onnx
from torch import nn

from stemline_models.descriptors import Descriptor
from stemline_tools.nets.cases._demucs import save

OPSET = 17


def export(patched: nn.Module, samples: int, graph: Path) -> None:
    exporter._export_one(patched, graph, n_samples=samples, opset=OPSET, verbose=False)


def write(descriptor: Descriptor, graph: Path) -> None:
    """Also writes a checkpoint, which `demucs --repo=FOLDER --name=MODEL` runs."""
    stems = descriptor["stems"]
    model = HTDemucs(
        stems,
        # The six-stem model has no wider bottleneck around its transformer.
        bottom_channels=512 if len(stems) == 4 else 0,
        dconv_mode=3,
        segment=Fraction(39, 5),
        t_layers=5,
    )
    checkpoint = save(model, graph.parent, descriptor["name"])
    # The checkpoint is in half precision, and the graph must hold the same rounded weights.
    export(
        patch_htdemucs_for_onnx(load_model(checkpoint)), descriptor["host"]["chunk_samples"], graph
    )
