"""A drawing program on wgpu. Prints its device, then a letter for each pixel of a multisampled, depth-tested scene."""

import wgpu
from wgpu.backends.wgpu_native.extras import set_instance_extras

SIDE = 8
# Instance 0 is near and covers the left half. Instance 1 is far, and covers the top half with a green texture.
SHADER = """
@group(0) @binding(0) var paint: texture_2d<f32>;
@group(0) @binding(1) var nearest: sampler;
struct Corner { @builtin(position) position: vec4f, @location(0) @interpolate(flat) instance: u32 }

@vertex fn place(@location(0) corner: vec2f, @builtin(instance_index) instance: u32) -> Corner {
    let size = select(vec2f(1, 2), vec2f(2, 1), instance == 1);
    return Corner(vec4f(vec2f(-1, 1) + corner * size * vec2f(1, -1), 0.25 + 0.5 * f32(instance), 1), instance);
}

@fragment fn shade(corner: Corner) -> @location(0) vec4f {
    return textureSample(paint, nearest, vec2f(0.25 + 0.5 * f32(corner.instance), 0.5));
}
"""
RED, GREEN, BLUE = b"\xff\0\0\xff", b"\0\xff\0\xff", b"\0\0\xff\xff"

set_instance_extras(backends=["Vulkan"], flags=["AllowUnderlyingNoncompliantAdapter"])
adapter = wgpu.gpu.request_adapter_sync()
device = adapter.request_device_sync()
module = device.create_shader_module(code=SHADER)
corners = device.create_buffer_with_data(
    data=bytes([0, 0, 0, 0, 255, 0, 0, 0, 0, 255, 0, 0, 255, 255, 0, 0]), usage="VERTEX"
)
paint = device.create_texture(size=(2, 1, 1), format="rgba8unorm", usage="TEXTURE_BINDING|COPY_DST")
device.queue.write_texture({"texture": paint}, RED + GREEN, {"bytes_per_row": 8}, paint.size)
size = (SIDE, SIDE, 1)
samples = device.create_texture(size=size, format="rgba8unorm", sample_count=4, usage="RENDER_ATTACHMENT")
depth = device.create_texture(size=size, format="depth24plus", sample_count=4, usage="RENDER_ATTACHMENT")
picture = device.create_texture(size=size, format="rgba8unorm", usage="RENDER_ATTACHMENT|COPY_SRC")

layout = {"array_stride": 4, "attributes": [{"format": "unorm8x2", "offset": 0, "shader_location": 0}]}
pipeline = device.create_render_pipeline(
    layout="auto",
    vertex={"module": module, "buffers": [layout]},
    primitive={"topology": "triangle-strip"},
    depth_stencil={"format": depth.format, "depth_write_enabled": True, "depth_compare": "less"},
    multisample={"count": 4},
    fragment={"module": module, "targets": [{"format": picture.format}]},
)
entries = [{"binding": i, "resource": item} for i, item in enumerate([paint.create_view(), device.create_sampler()])]
color = {"view": samples.create_view(), "resolve_target": picture.create_view(), "clear_value": (0, 0, 1, 1)}
depth_ops = {"depth_clear_value": 1, "depth_load_op": "clear", "depth_store_op": "discard"}

encoder = device.create_command_encoder()
commands = encoder.begin_render_pass(
    color_attachments=[color | {"load_op": "clear", "store_op": "discard"}],
    depth_stencil_attachment={"view": depth.create_view()} | depth_ops,
)
commands.set_pipeline(pipeline)
commands.set_bind_group(0, device.create_bind_group(layout=pipeline.get_bind_group_layout(0), entries=entries))
commands.set_vertex_buffer(0, corners)
commands.draw(4, 2)
commands.end()
device.queue.submit([encoder.finish()])

pixels = bytes(device.queue.read_texture({"texture": picture}, {"bytes_per_row": 4 * SIDE}, size))
letters = {RED: "r", GREEN: "g", BLUE: "b"}
print(adapter.info["device"])
print("".join(letters.get(pixels[at : at + 4], "?") for at in range(0, len(pixels), 4)))
