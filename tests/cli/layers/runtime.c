// Stands before the OpenXR loader, and gives Monado the habits of other runtimes. Files in the current folder steer it:
//
//   no-stage       STAGE is offered, but nothing can be located in it
//   stage-moves    STAGE jumps 300 mm along X, and an event says so. If the file is empty, the event lacks the new pose.
//   see-through    ALPHA_BLEND is offered too. The file `blended` appears when a frame uses it with a transparent layer.
#include <dlfcn.h>
#include <fcntl.h>
#include <openxr/openxr.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define EXISTS(file) (access(file, F_OK) == 0)

static PFN_xrCreateReferenceSpace next_xrCreateReferenceSpace;
static PFN_xrLocateViews next_xrLocateViews;
static PFN_xrPollEvent next_xrPollEvent;
static PFN_xrEnumerateEnvironmentBlendModes next_xrEnumerateEnvironmentBlendModes;
static PFN_xrEndFrame next_xrEndFrame;
static XrSession the_session;
static XrSpace stage;
static XrTime last_time;
static float stage_x_m;

static XrResult own_xrCreateReferenceSpace(XrSession session, const XrReferenceSpaceCreateInfo *info, XrSpace *space) {
    XrResult result = next_xrCreateReferenceSpace(the_session = session, info, space);
    if (info->referenceSpaceType == XR_REFERENCE_SPACE_TYPE_STAGE) stage = *space;
    return result;
}

static XrResult own_xrLocateViews(XrSession session, const XrViewLocateInfo *info, XrViewState *state, uint32_t capacity, uint32_t *count, XrView *views) {
    XrResult result = next_xrLocateViews(session, info, state, capacity, count, views);
    last_time = info->displayTime;
    if (result != XR_SUCCESS || info->space != stage) return result;
    if (EXISTS("no-stage")) state->viewStateFlags = 0;
    for (uint32_t eye = 0; capacity && eye < *count; eye++) views[eye].pose.position.x -= stage_x_m;
    return result;
}

static XrResult own_xrPollEvent(XrInstance instance, XrEventDataBuffer *buffer) {
    struct stat file;
    if (stat("stage-moves", &file) != 0 || unlink("stage-moves") != 0) return next_xrPollEvent(instance, buffer);
    stage_x_m += 0.3f;
    *(XrEventDataReferenceSpaceChangePending *)buffer = (XrEventDataReferenceSpaceChangePending){
        .type = XR_TYPE_EVENT_DATA_REFERENCE_SPACE_CHANGE_PENDING,
        .session = the_session,
        .referenceSpaceType = XR_REFERENCE_SPACE_TYPE_STAGE,
        .changeTime = last_time + 1,
        .poseValid = file.st_size > 0,
        .poseInPreviousSpace = {.orientation.w = 1, .position.x = file.st_size > 0 ? 0.3f : 0},
    };
    return XR_SUCCESS;
}

static XrResult own_xrEnumerateEnvironmentBlendModes(XrInstance instance, XrSystemId system, XrViewConfigurationType type, uint32_t capacity, uint32_t *count, XrEnvironmentBlendMode *modes) {
    if (!EXISTS("see-through")) return next_xrEnumerateEnvironmentBlendModes(instance, system, type, capacity, count, modes);
    *count = 2;
    if (capacity >= 2) modes[0] = XR_ENVIRONMENT_BLEND_MODE_OPAQUE, modes[1] = XR_ENVIRONMENT_BLEND_MODE_ALPHA_BLEND;
    return capacity == 1 ? XR_ERROR_SIZE_INSUFFICIENT : XR_SUCCESS;
}

// Gives Monado the frame in its own terms: opaque, and with the eyes in the stage that it knows.
static XrResult own_xrEndFrame(XrSession session, const XrFrameEndInfo *info) {
    XrFrameEndInfo frame = *info;
    frame.environmentBlendMode = XR_ENVIRONMENT_BLEND_MODE_OPAQUE;
    for (uint32_t at = 0; at < frame.layerCount; at++) {
        const XrCompositionLayerProjection *layer = (const void *)frame.layers[at];
        if (layer->type != XR_TYPE_COMPOSITION_LAYER_PROJECTION) continue;
        if (info->environmentBlendMode == XR_ENVIRONMENT_BLEND_MODE_ALPHA_BLEND && layer->layerFlags & XR_COMPOSITION_LAYER_BLEND_TEXTURE_SOURCE_ALPHA_BIT)
            close(open("blended", O_CREAT | O_WRONLY, 0644));
        for (uint32_t eye = 0; layer->space == stage && eye < layer->viewCount; eye++)
            ((XrCompositionLayerProjectionView *)layer->views)[eye].pose.position.x += stage_x_m;
    }
    return next_xrEndFrame(session, &frame);
}

#define REAL(call) ((PFN_##call)dlsym(dlopen(LOADER, RTLD_NOW | RTLD_DEEPBIND), #call))

XrResult xrCreateInstance(const XrInstanceCreateInfo *info, XrInstance *instance) { return REAL(xrCreateInstance)(info, instance); }

XrResult xrEnumerateApiLayerProperties(uint32_t capacity, uint32_t *count, XrApiLayerProperties *layers) {
    return REAL(xrEnumerateApiLayerProperties)(capacity, count, layers);
}

XrResult xrEnumerateInstanceExtensionProperties(const char *layer, uint32_t capacity, uint32_t *count, XrExtensionProperties *extensions) {
    return REAL(xrEnumerateInstanceExtensionProperties)(layer, capacity, count, extensions);
}

XrResult xrGetInstanceProcAddr(XrInstance instance, const char *name, PFN_xrVoidFunction *function) {
    XrResult result = REAL(xrGetInstanceProcAddr)(instance, name, function);
#define REPLACE(call) \
    if (result == XR_SUCCESS && !strcmp(name, #call)) next_##call = (PFN_##call) * function, *function = (PFN_xrVoidFunction)own_##call;
    REPLACE(xrCreateReferenceSpace)
    REPLACE(xrLocateViews)
    REPLACE(xrPollEvent)
    REPLACE(xrEnumerateEnvironmentBlendModes)
    REPLACE(xrEndFrame)
    return result;
}
