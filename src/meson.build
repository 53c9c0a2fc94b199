core_sources = files(
  'base/alloc.c',
  'base/build_id.c',
  'base/byte_map.c',
  'base/cpu.c',
  'base/enum_names.c',
  'base/garbage.c',
  'base/intern.c',
  'base/interval_tree.c',
  'base/object.c',
  'base/page_table.c',
  'base/pages.c',
  'base/pool.c',
  'base/text.c',
  'base/thread.c',
  'format/decode.c',
  'format/decode_astc.c',
  'format/decode_astc_block.c',
  'format/decode_astc_endpoints.c',
  'format/decode_astc_ise.c',
  'format/decode_bc1_5.c',
  'format/decode_bc6h.c',
  'format/decode_bc7.c',
  'format/decode_bptc.c',
  'format/decode_etc.c',
  'format/format.c',
  'format/srgb.c',
  'device/capabilities.c',
  'device/description.c',
  'device/device.c',
  'device/engine_features.c',
  'device/engine_formats.c',
  'device/engine_properties.c',
  'device/image_support.c',
  'device/messages.c',
  'device/settings.c',
  'layout/image_layout.c',
  'layout/surface_layout.c',
  'resource/buffer.c',
  'resource/descriptor.c',
  'resource/descriptor_table.c',
  'resource/host_cache.c',
  'resource/image.c',
  'resource/memory.c',
  'resource/sampler.c',
  'resource/shader_view.c',
  'resource/stored_descriptor.c',
  'check/access.c',
  'check/call_site.c',
  'check/checker.c',
  'check/finding.c',
  'check/image_region.c',
  'check/implicit.c',
  'check/journal.c',
  'check/origin.c',
  'check/range.c',
  'check/report.c',
  'check/rules_barrier.c',
  'check/rules_bind.c',
  'check/rules_blit.c',
  'check/rules_buffer.c',
  'check/rules_buffer_transfer.c',
  'check/rules_buffer_view.c',
  'check/rules_clear.c',
  'check/rules_descriptor.c',
  'check/rules_descriptor_buffer.c',
  'check/rules_destroy.c',
  'check/rules_draw.c',
  'check/rules_image.c',
  'check/rules_image_copy.c',
  'check/rules_image_view.c',
  'check/rules_memory.c',
  'check/rules_memory_copy.c',
  'check/rules_protected.c',
  'check/rules_query.c',
  'check/rules_sharing.c',
  'check/shader_access.c',
  'check/stored_access.c',
  'check/suppressions.c',
  'check/wording.c',
  'check/state/aliases.c',
  'check/state/carry.c',
  'check/state/contents.c',
  'check/state/hazards.c',
  'check/state/layouts.c',
  'check/state/lifetime.c',
  'check/state/loss.c',
  'check/state/mapping.c',
  'check/state/ownership.c',
  'check/state/region.c',
  'check/state/storage.c',
  'transfer/blit.c',
  'transfer/blit_shortcuts.c',
  'transfer/block_cache.c',
  'transfer/clear.c',
  'transfer/copy.c',
  'transfer/kernels.c',
  'transfer/regions.c',
  'transfer/resolve.c',
  'transfer/split.c',
  'transfer/tracked.c',
)

exec_sources = files(
  'exec/barriers.c',
  'exec/bindings.c',
  'exec/command_buffer.c',
  'exec/compute.c',
  'exec/external_sync.c',
  'exec/graphics.c',
  'exec/payload.c',
  'exec/rendering.c',
  'exec/replay.c',
  'exec/scheduler.c',
  'exec/sync.c',
  'exec/transfer_commands.c',
)

kernel_sources = files(
  'transfer/kernels/bytes.c',
  'transfer/kernels/texels.c',
)

api_sources = files(
  'api/buffer.c',
  'api/cmd_bind.c',
  'api/cmd_clear.c',
  'api/cmd_condition.c',
  'api/cmd_copy.c',
  'api/cmd_descriptor_buffer.c',
  'api/cmd_dispatch.c',
  'api/cmd_draw.c',
  'api/cmd_render_pass.c',
  'api/cmd_state.c',
  'api/cmd_sync.c',
  'api/command_buffer.c',
  'api/debug_utils.c',
  'api/descriptor_buffer.c',
  'api/descriptor_layout.c',
  'api/descriptor_pool.c',
  'api/descriptor_update.c',
  'api/device.c',
  'api/dispatch.c',
  'api/external_sync.c',
  'api/format_queries.c',
  'api/graphics_state.c',
  'api/host_copy.c',
  'api/image.c',
  'api/image_view_handle.c',
  'api/instance.c',
  'api/memory.c',
  'api/physical_device.c',
  'api/pipeline.c',
  'api/pipeline_cache.c',
  'api/pipeline_stage.c',
  'api/private_data.c',
  'api/query.c',
  'api/queue.c',
  'api/refusals.c',
  'api/render_pass.c',
  'api/sampler.c',
  'api/sparse.c',
  'api/surface.c',
  'api/swapchain.c',
  'api/sync.c',
)

cli_sources = files(
  'cli/child.c',
  'cli/devices.c',
  'cli/explain.c',
  'cli/gather.c',
  'cli/layout.c',
  'cli/main.c',
  'cli/options.c',
  'cli/output_file.c',
  'cli/run.c',
  'cli/short_names.c',
  'cli/suppression_file.c',
  'cli/text_file.c',
)

subdir('texture')
subdir('shader')
subdir('raster')
subdir('wsi')

headers = declare_dependency(include_directories: '.', dependencies: registry)

simd_levels = {'portable': []}
if host_machine.cpu_family() == 'x86_64'
  simd_levels += {
    'avx2': ['-DSIMD_TARGET_AVX2', '-mavx2'],
    'avx512': ['-DSIMD_TARGET_AVX512', '-mavx512f', '-mavx512bw', '-mavx512dq', '-mavx512vl'],
  }
endif
kernels = []
raster_kernels = []
foreach level, flags : simd_levels
  kernels += static_library('kernels_' + level, kernel_sources, texture_kernel_sources, c_args: flags, dependencies: headers)
  raster_kernels += static_library('raster_' + level, raster_kernel_sources, c_args: flags, dependencies: headers)
endforeach

libraries = [headers, libm, threads, jansson, libdw, xxhash]
core = declare_dependency(
  link_with: static_library('core', core_sources, texture_sources, generated_tables, dependencies: libraries, link_whole: kernels),
  dependencies: libraries,
)

# Apart from the core, so that the command does not load LLVM.
executor = declare_dependency(
  link_with: static_library(
    'executor',
    exec_sources,
    raster_sources,
    shader_sources,
    generated_capabilities,
    dependencies: [libraries, llvm, spirv_tools],
    link_whole: raster_kernels,
  ),
  dependencies: [llvm, spirv_tools],
)

# Under share/tuff, where no loader looks: Tuff is never a driver of the whole system.
configure_file(
  input: 'api/manifest.json.in',
  output: 'tuff_icd.json',
  configuration: {'folder': '../..' / get_option('libdir') / 'tuff'},
  install_dir: get_option('datadir') / 'tuff',
)
