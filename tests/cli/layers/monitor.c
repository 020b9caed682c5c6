// A Vulkan layer that plays a troublesome monitor. Files in the current folder steer it:
//
//   present-fails    presenting loses the surface
//   present-blocks   presenting does not return while this is there
//   synced           an image comes free only at a refresh, which is the file `refresh` appearing
//
// It makes the file `struck` whenever one of these has had an effect.
#include <fcntl.h>
#include <string.h>
#include <unistd.h>
#include <vulkan/vk_layer.h>

// Every instance and device has the same layers and driver below it.
static PFN_vkGetInstanceProcAddr next_of_instance;
static PFN_vkGetDeviceProcAddr next_of_device;
static PFN_vkQueuePresentKHR next_present;
static PFN_vkAcquireNextImageKHR next_acquire;

static int strikes(const char *file) {
    if (access(file, F_OK) != 0) return 0;
    close(open("struck", O_CREAT | O_WRONLY, 0644));
    return 1;
}

static VkResult present(VkQueue queue, const VkPresentInfoKHR *info) {
    while (strikes("present-blocks")) usleep(10000);
    VkResult result = next_present(queue, info);
    return strikes("present-fails") ? VK_ERROR_SURFACE_LOST_KHR : result;
}

static VkResult acquire(VkDevice device, VkSwapchainKHR chain, uint64_t timeout_ns, VkSemaphore semaphore, VkFence fence, uint32_t *index) {
    // This is one short wait in slow motion, so it never times out.
    while (strikes("synced") && unlink("refresh") != 0) usleep(1000);
    return next_acquire(device, chain, timeout_ns, semaphore, fence, index);
}

static VkResult create_instance(const VkInstanceCreateInfo *info, const VkAllocationCallbacks *allocator, VkInstance *instance) {
    VkLayerInstanceCreateInfo *link = (void *)info->pNext;
    while (link->sType != VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO || link->function != VK_LAYER_LINK_INFO) link = (void *)link->pNext;
    next_of_instance = link->u.pLayerInfo->pfnNextGetInstanceProcAddr;
    link->u.pLayerInfo = link->u.pLayerInfo->pNext;
    return ((PFN_vkCreateInstance)next_of_instance(NULL, "vkCreateInstance"))(info, allocator, instance);
}

static PFN_vkCreateDevice next_create_device;

static VkResult create_device(VkPhysicalDevice physical, const VkDeviceCreateInfo *info, const VkAllocationCallbacks *allocator, VkDevice *device) {
    VkLayerDeviceCreateInfo *link = (void *)info->pNext;
    while (link->sType != VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO || link->function != VK_LAYER_LINK_INFO) link = (void *)link->pNext;
    next_of_device = link->u.pLayerInfo->pfnNextGetDeviceProcAddr;
    link->u.pLayerInfo = link->u.pLayerInfo->pNext;
    return next_create_device(physical, info, allocator, device);
}

static PFN_vkVoidFunction of_device(VkDevice device, const char *name) {
    if (!strcmp(name, "vkGetDeviceProcAddr")) return (PFN_vkVoidFunction)of_device;
    PFN_vkVoidFunction next = next_of_device(device, name);
    if (next && !strcmp(name, "vkQueuePresentKHR")) return next_present = (PFN_vkQueuePresentKHR)next, (PFN_vkVoidFunction)present;
    if (next && !strcmp(name, "vkAcquireNextImageKHR")) return next_acquire = (PFN_vkAcquireNextImageKHR)next, (PFN_vkVoidFunction)acquire;
    return next;
}

static PFN_vkVoidFunction of_instance(VkInstance instance, const char *name) {
    if (!strcmp(name, "vkGetInstanceProcAddr")) return (PFN_vkVoidFunction)of_instance;
    if (!strcmp(name, "vkGetDeviceProcAddr")) return (PFN_vkVoidFunction)of_device;
    if (!strcmp(name, "vkCreateInstance")) return (PFN_vkVoidFunction)create_instance;
    PFN_vkVoidFunction next = next_of_instance ? next_of_instance(instance, name) : NULL;
    if (!strcmp(name, "vkCreateDevice")) return next_create_device = (PFN_vkCreateDevice)next, (PFN_vkVoidFunction)create_device;
    return next;
}

VkResult vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface *interface) {
    interface->loaderLayerInterfaceVersion = 2;
    interface->pfnGetInstanceProcAddr = of_instance;
    interface->pfnGetDeviceProcAddr = of_device;
    interface->pfnGetPhysicalDeviceProcAddr = NULL;
    return VK_SUCCESS;
}
