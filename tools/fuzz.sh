#!/bin/sh
# Runs libFuzzer on the targets of tests/fuzz, for some seconds each. Usage: tools/fuzz.sh BUILD SECONDS [NAME...]
# The corpus in BUILD/corpus grows from run to run. An input that fails is left in BUILD.
set -eu
sources=$(dirname "$0")/../tests/fuzz
build=$1
seconds=$2
shift 2
[ $# -gt 0 ] || set -- $(cd "$sources" && ls fuzz_*.c | sed 's/^fuzz_//; s/[.]c$//')

export VK_DRIVER_FILES="$build/tuff_icd.json" VK_LOADER_LAYERS_DISABLE='~implicit~' TUFF_SHADER_CACHE=off
export ASAN_OPTIONS=intercept_tls_get_addr=0:allocator_may_return_null=1
for name; do
    echo "Fuzzing $name for $seconds s"
    mkdir -p "$build/corpus/$name"
    [ ! -d "$sources/seeds/$name" ] || cp "$sources/seeds/$name"/* "$build/corpus/$name"
    # The checks keep memory from input to input, so leaks are looked for only at the end.
    "$build/tests/fuzz/fuzz_$name" -max_total_time="$seconds" -timeout=20 -close_fd_mask=2 -verbosity=0 \
        -detect_leaks=0 -print_funcs=0 -print_final_stats=1 -artifact_prefix="$build/$name-" "$build/corpus/$name"
done
