// Stands in for Vulkan's loader, and reports the device as lost once a file named "lose" exists.

#include <dlfcn.h>
#include <string.h>
#include <unistd.h>

typedef void *(*Find)(void *owner, const char *name);
typedef int (*Submit)(void *queue, unsigned count, const void *batches, void *fence);

enum { DEVICE_LOST = -4 };
static Find find_in_device;
static Submit real_submit;

static int submit(void *queue, unsigned count, const void *batches, void *fence) {
    return access("lose", F_OK) == 0 ? DEVICE_LOST : real_submit(queue, count, batches, fence);
}

static void *find(void *device, const char *name) {
    if (strcmp(name, "vkQueueSubmit") != 0) return find_in_device(device, name);
    real_submit = (Submit)find_in_device(device, name);
    return (void *)submit;
}

void *vkGetInstanceProcAddr(void *instance, const char *name) {
    void *found = ((Find)dlsym(dlopen(LOADER, RTLD_NOW), "vkGetInstanceProcAddr"))(instance, name);
    if (!found || strcmp(name, "vkGetDeviceProcAddr") != 0) return found;
    find_in_device = (Find)found;
    return (void *)find;
}
