/* Usage: workloads [NAME...]. Prints the driver, then "name family seconds" for each workload. compare.py runs this. */
#include <stdio.h>

#include "workload.h"

int main(int argc, char **argv)
{
    static const struct workload *const lists[] = {kernel_workloads, transfer_workloads, scene_workloads};
    gpu_open(
        &(struct gpu_options){.api_version = VK_API_VERSION_1_3, .without_features = true, .without_extensions = true});
    VkPhysicalDeviceDriverProperties driver = {STYPE(PHYSICAL_DEVICE_DRIVER_PROPERTIES)};
    vkGetPhysicalDeviceProperties2(gpu.physical,
                                   &(VkPhysicalDeviceProperties2){STYPE(PHYSICAL_DEVICE_PROPERTIES_2), &driver});
    printf("%s %s\n", gpu.properties.deviceName, driver.driverInfo);

    for (size_t i = 0; i < COUNT(lists); i++) {
        for (const struct workload *workload = lists[i]; workload->name; workload++) {
            if (is_wanted(workload->name, argc, argv))
                printf("%s %s %.9g\n", workload->name, workload->family, workload->measure());
            gpu_release_objects();
            if (gpu.findings[0]) {
                fprintf(stderr, "%s has findings:\n%s", workload->name, gpu.findings);
                return 1;
            }
        }
    }
    gpu_close();
    return 0;
}
