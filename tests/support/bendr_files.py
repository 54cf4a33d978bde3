"""Files in the layout of BENDR's release, and what the network in them computes."""

import torch
from torch.nn import functional


def write_checkpoint(folder, width=16, feedforward=24, layers=2, seed=0):
    """The release has a width of 512, a feedforward size of 3076 and 8 layers."""
    size, encoder = 3 * width, {}
    for block in range(6):
        encoder[f"encoder.Encoder_{block}.0"] = (width, width if block else 20, 3)
        encoder[f"encoder.Encoder_{block}.2"] = (width,)
    context = {
        "norm": (size,),
        "input_conditioning.1": (width,),
        "input_conditioning.4": (size, width, 1),
        "output_layer": (width, size, 1),
    }
    loose = {
        "mask_replacement": (width,),
        "relative_position.0.bias": (width,),
        "relative_position.0.weight_g": (1, 1, 25),
        "relative_position.0.weight_v": (width, width // 16, 25),
    }
    for layer in (f"transformer_layers.{index}" for index in range(layers)):
        context[f"{layer}.self_attn.out_proj"] = (size, size)
        context[f"{layer}.linear1"] = (feedforward, size)
        context[f"{layer}.linear2"] = (size, feedforward)
        loose[f"{layer}.self_attn.in_proj_weight"] = (3 * size, size)
        loose[f"{layer}.self_attn.in_proj_bias"] = (3 * size,)

    generator, state = torch.Generator().manual_seed(seed), {}
    folder.mkdir(exist_ok=True)
    for file, modules, shapes in (("encoder", encoder, {}), ("contextualizer", context, loose)):
        for name, shape in modules.items():
            shapes |= {f"{name}.weight": shape, f"{name}.bias": shape[:1]}
        tensors = {
            name: torch.randn(shape, generator=generator) / (2 * max(shape[1:], default=1) ** 0.5)
            for name, shape in shapes.items()
        }
        torch.save(tensors, folder / f"{file}.pt")
        state |= tensors
    return state


def reference_outputs(state, epochs, layers=2):
    """(n, 1 + steps, width), by torch's own transformer layer and weight normalisation."""

    def of(name):
        return state[f"{name}.weight"], state[f"{name}.bias"]

    maps, width = epochs, len(state["mask_replacement"])
    for block, stride in enumerate([3, 2, 2, 2, 2, 2]):
        maps = functional.conv1d(maps, *of(f"encoder.Encoder_{block}.0"), stride, padding=1)
        maps = functional.group_norm(maps, width // 2, *of(f"encoder.Encoder_{block}.2"))
        maps = functional.gelu(maps)
    v, g, bias = (state[f"relative_position.0.{end}"] for end in ("weight_v", "weight_g", "bias"))
    position = functional.conv1d(maps, torch._weight_norm(v, g, 2), bias, padding=12, groups=16)
    maps = (maps + functional.gelu(position)).mT
    maps = functional.layer_norm(maps, [width], *of("input_conditioning.1")).mT
    tokens = functional.conv1d(maps, *of("input_conditioning.4")).permute(2, 0, 1)
    tokens = torch.cat([torch.full_like(tokens[:1], -5), tokens])
    for prefix in (f"transformer_layers.{index}." for index in range(layers)):
        own = {k.removeprefix(prefix): v for k, v in state.items() if k.startswith(prefix)}
        layer = torch.nn.TransformerEncoderLayer(3 * width, 8, len(own["linear1.bias"]), 0, "gelu")
        layer.norm1 = layer.norm2 = torch.nn.Identity()
        layer.load_state_dict(own)
        tokens = layer(tokens)
    return functional.conv1d(tokens.permute(1, 2, 0), *of("output_layer")).mT
