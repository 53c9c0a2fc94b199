/* Tuff as one library among others in a process: beside lavapipe, which brings its own LLVM, and loaded again and
 * again. */
#include <dlfcn.h>
#include <glob.h>
#include <limits.h>
#include <unistd.h>

#include "robustness/objects.h"

#include "doubling.h"

static char manifest[PATH_MAX], library[PATH_MAX + 32];

static bool is_loaded(void)
{
    void *handle = dlopen(library, RTLD_NOW | RTLD_NOLOAD);
    if (handle)
        dlclose(handle);
    return handle;
}

static void compute(void)
{
    struct gpu_buffer words = buffer_with((uint32_t[]){2, 10, 21}, 3 * sizeof(uint32_t));
    struct kernel kernel = kernel_create(SPIRV(doubling), 1, (struct kernel_binding[]){kernel_buffer(&words)});
    kernel_run(&kernel, 2, 1, 1);
    assert_memory_equal(words.data, ((uint32_t[]){2, 20, 42}), words.size);
}

static void unloading_leaves_nothing_behind(void **state)
{
    int thread_count = count_entries("task"), file_count = count_entries("fd");
    for (int i = 0; i < 3; i++) {
        open_strict(state);
        assert_true(is_loaded());
        compute();
        BREAKS("VkBufferCreateInfo-size-00912", probe_buffer((VkBufferCreateInfo[]){buffer_info(0, 0)}));
        gpu_close();
        assert_false(is_loaded());
        assert_int_equal(count_entries("fd"), file_count);
        /* The kernel lists a thread for a moment after it has been joined. */
        for (int tries = 0; tries < 1000 && count_entries("task") != thread_count; tries++)
            usleep(1000);
        assert_int_equal(count_entries("task"), thread_count);
    }
}

/* A second instance holds both drivers in the process, and each compiles and runs before and after the other. */
static void both_drivers_work_in_one_process(void **state)
{
#ifdef __SANITIZE_ADDRESS__ /* which would report lavapipe's leaks */
    skip();
#endif
    glob_t found;
    if (glob("/usr/share/vulkan/icd.d/lvp_icd*.json", 0, NULL, &found) != 0)
        skip();
    char both[2 * PATH_MAX];
    snprintf(both, sizeof(both), "%s:%s", manifest, found.gl_pathv[0]);
    globfree(&found);
    setenv("VK_DRIVER_FILES", both, 1);
    open_strict(state);
    gpu_close();

    VkInstance holder;
    MUST(vkCreateInstance(&(VkInstanceCreateInfo){STYPE(INSTANCE_CREATE_INFO)}, NULL, &holder));
    for (int i = 0; i < 4; i++) {
        gpu_open(&(struct gpu_options){
            .name_part = i % 2 ? "Tuff" : "llvmpipe", .without_features = true, .without_extensions = true});
        compute();
        gpu_close();
    }
    ((PFN_vkDestroyInstance)vkGetInstanceProcAddr(holder, "vkDestroyInstance"))(holder, NULL);
    assert_false(is_loaded());
    setenv("VK_DRIVER_FILES", manifest, 1);
}

int main(void)
{
    const char *named = getenv("VK_DRIVER_FILES");
    snprintf(manifest, sizeof(manifest), "%s", named ? named : "");
    snprintf(library, sizeof(library), "%.*s/libvulkan_tuff.so", (int)(strlen(manifest) - strlen("/tuff_icd.json")),
             manifest);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unloading_leaves_nothing_behind),
        cmocka_unit_test(both_drivers_work_in_one_process),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
