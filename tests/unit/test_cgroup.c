/* Quotas of processors, in made-up hierarchies. */
#include <limits.h>
#include <sys/stat.h>

#include "base/cgroup.h"
#include "unit/scratch_folder.h"

static void put(const char *root, const char *name, const char *text)
{
    char path[PATH_MAX];
    snprintf(path, sizeof(path), "%s/%s", root, name);
    for (char *slash = path + strlen(root); (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        mkdir(path, S_IRWXU);
    }
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(text, file);
    fclose(file);
}

static uint32_t limit(const char *root, const char *membership)
{
    char path[PATH_MAX];
    put(root, "membership", membership);
    snprintf(path, sizeof(path), "%s/membership", root);
    return cgroup_cpu_limit(path, root);
}

static void the_least_quota_on_the_way_up_counts(void **state)
{
    put(*state, "jobs/one/cpu.max", "max 100000\n");
    put(*state, "jobs/two/cpu.max", "50000 100000\n");
    assert_int_equal(limit(*state, "0::/jobs/one\n"), UINT32_MAX);
    put(*state, "jobs/cpu.max", "250000 100000\n");
    assert_int_equal(limit(*state, "0::/jobs/one\n"), 3);
    assert_int_equal(limit(*state, "0::/jobs/two\n"), 1);
}

static void a_container_sees_its_group_as_the_root(void **state)
{
    put(*state, "cpu.max", "400000 100000\n");
    assert_int_equal(limit(*state, "0::/\n"), 4);
    assert_int_equal(limit(*state, "0::/docker/1234"), 4);
}

static void the_first_version_has_a_hierarchy_for_each_controller(void **state)
{
    const char *membership = "5:memory:/job\n4:cpu,cpuacct:/job\n0::/job\n";
    put(*state, "cpu,cpuacct/job/cpu.cfs_period_us", "100000\n");
    put(*state, "cpu,cpuacct/job/cpu.cfs_quota_us", "-1\n");
    assert_int_equal(limit(*state, membership), UINT32_MAX);
    put(*state, "cpu,cpuacct/job/cpu.cfs_quota_us", "200000\n");
    assert_int_equal(limit(*state, membership), 2);
}

static void nonsense_is_no_limit(void **state)
{
    put(*state, "cpu.max", "100000 0\n");
    assert_int_equal(limit(*state, "0::/\n\nword\n1:cpu\n"), UINT32_MAX);
    assert_int_equal(cgroup_cpu_limit("", *state), UINT32_MAX);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_A_FOLDER(the_least_quota_on_the_way_up_counts),
        IN_A_FOLDER(a_container_sees_its_group_as_the_root),
        IN_A_FOLDER(the_first_version_has_a_hierarchy_for_each_controller),
        IN_A_FOLDER(nonsense_is_no_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
