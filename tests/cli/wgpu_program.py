"""A compute program on wgpu. Prints its device, then the running sums within each group of 64 numbers."""

import array

import wgpu
from wgpu.backends.wgpu_native.extras import set_instance_extras

SHADER = """
@group(0) @binding(0) var<storage, read> numbers: array<i32>;
@group(0) @binding(1) var<storage, read_write> sums: array<i32>;
var<workgroup> board: array<i32, 64>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(local_invocation_index) index: u32) {
    board[index] = numbers[id.x];
    workgroupBarrier();
    var sum = 0;
    for (var i = 0u; i <= index; i++) { sum += board[i]; }
    sums[id.x] = sum;
}
"""

set_instance_extras(backends=["Vulkan"], flags=["AllowUnderlyingNoncompliantAdapter"])
adapter = wgpu.gpu.request_adapter_sync()
device = adapter.request_device_sync()
numbers = device.create_buffer_with_data(data=array.array("i", range(256)), usage=wgpu.BufferUsage.STORAGE)
sums = device.create_buffer(size=1024, usage=wgpu.BufferUsage.STORAGE | wgpu.BufferUsage.COPY_SRC)
pipeline = device.create_compute_pipeline(layout="auto", compute={"module": device.create_shader_module(code=SHADER)})
entries = [{"binding": i, "resource": {"buffer": buffer}} for i, buffer in enumerate([numbers, sums])]

encoder = device.create_command_encoder()
commands = encoder.begin_compute_pass()
commands.set_pipeline(pipeline)
commands.set_bind_group(0, device.create_bind_group(layout=pipeline.get_bind_group_layout(0), entries=entries))
commands.dispatch_workgroups(4)
commands.end()
device.queue.submit([encoder.finish()])
print(adapter.info["device"])
print(device.queue.read_buffer(sums).cast("i").tolist())
