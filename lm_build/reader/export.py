"""The network to and from its ONNX file, which serves both for reading and for further training."""

from pathlib import Path

import onnx
import torch
from onnx import TensorProto, helper, numpy_helper

from warraq.common.files import replacing
from warraq.lm_build.reader.network import Layer, Network
from warraq.workers.recognition.line_reader import MODEL_FORMAT, MODEL_VERSION
from warraq.workers.recognition.strip import HEIGHT


def save(network: Network, path: Path) -> None:
    # The graph is written out here because an exporter would fold and rename the weights.
    nodes, last = [], "strip"
    for index, layer in enumerate(network.layers):
        assert isinstance(layer, Layer)
        name, conv = f"layers.{index}", layer.conv
        statistics = [f"{name}.norm.{part}" for part in ("weight", "bias", "running_mean", "running_var")]
        shape = {"strides": conv.stride, "pads": (*conv.padding, *conv.padding), "dilations": conv.dilation}
        nodes += [
            helper.make_node(
                "Conv", [last, f"{name}.conv.weight"], [f"{name}.c"], name, None, None, None, **shape
            ),
            helper.make_node("BatchNormalization", [f"{name}.c", *statistics], [f"{name}.n"]),
            helper.make_node("Relu", [f"{name}.n"], [f"{name}.r"]),
        ]
        if layer.residual:
            nodes.append(helper.make_node("Add", [last, f"{name}.r"], [f"{name}.a"]))
        last = nodes[-1].output[0]
    nodes += [
        helper.make_node("Conv", [last, "head.weight", "head.bias"], ["logits"]),
        helper.make_node("Transpose", ["logits"], ["frames"], perm=(0, 2, 3, 1)),
        helper.make_node("Softmax", ["frames"], ["probabilities"], axis=-1),
    ]
    weights = [
        numpy_helper.from_array(values.contiguous().numpy(), name)
        for name, values in network.state_dict().items()
        if values.is_floating_point()
    ]
    classes = len(network.alphabet) + 1
    graph = helper.make_graph(
        nodes,
        "line reader",
        [helper.make_tensor_value_info("strip", TensorProto.FLOAT, (1, 1, HEIGHT, "columns"))],
        [helper.make_tensor_value_info("probabilities", TensorProto.FLOAT, (1, 1, "frames", classes))],
        weights,
    )
    model = helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 17)])
    helper.set_model_props(
        model, {"format": MODEL_FORMAT, "version": str(MODEL_VERSION), "alphabet": network.alphabet}
    )
    with replacing(path) as temporary:
        temporary.write_bytes(model.SerializeToString())


def load(path: Path) -> Network:
    model = onnx.load(path)
    network = Network(next(entry.value for entry in model.metadata_props if entry.key == "alphabet"))
    weights = {entry.name: torch.tensor(numpy_helper.to_array(entry)) for entry in model.graph.initializer}
    network.load_state_dict(network.state_dict() | weights)
    return network
