/* A stand-in for OpenHaptics's libHD, with a servo thread of its own. It logs any call out of order.
 * As libHD 3.0 and 3.4 do, it keeps the current device for each thread, and crashes on a thread that has none.
 * Switches, beside those of stylus.h: ABSENT, NO_TIMER, STALLS_AT, STYLE, UNCALIBRATED and
 * UNKNOWN_CALIBRATION. */
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

#include "stylus.h"

#ifndef STYLE
#define STYLE 2
#endif
#ifndef STALLS_AT
#define STALLS_AT -1
#endif

enum { HANDLE = 7, FORCE_OUTPUT = 0x4000, DOCKED_AT = 30, GARBAGE_STEPS = 3 };
static const unsigned long SCHEDULED = 0x123456789a;
static const double WORKSPACE[6] = {-80, -50, -15, 80, 70, 55};

typedef struct { unsigned code; int internal; unsigned device; } ErrorInfo;
static unsigned errors[16];
static int error_count;
static pthread_mutex_t errors_lock = PTHREAD_MUTEX_INITIALIZER;

static unsigned (*callback)(void *);
static void *callback_data;
static pthread_t servo;
static atomic_bool is_running;
static bool is_open, is_in_frame, force_is_on;
static double wanted[3];
static _Thread_local bool *volatile current_output;
#ifdef UNCALIBRATED
static bool is_calibrated = false;
#else
static bool is_calibrated = true;
#endif

static void fail(unsigned code) {
    pthread_mutex_lock(&errors_lock);
    if (error_count < 16) errors[error_count++] = code;
    pthread_mutex_unlock(&errors_lock);
}

ErrorInfo hdGetError(void) {
    pthread_mutex_lock(&errors_lock);
    ErrorInfo info = {error_count ? errors[--error_count] : 0, -99, HANDLE};
    pthread_mutex_unlock(&errors_lock);
    return info;
}

const char *hdGetErrorString(unsigned code) { return code == 0x0302 ? "communication error" : "device fault"; }

/* A failure returns a plausible handle, so that only the error stack tells. */
unsigned hdInitDevice(const char *name) {
    require(!name && !is_open, "one device, by the null name");
#ifdef ABSENT
    fail(0x0300);
#else
    if (current_fault() == DISCONNECT) {
        fail(0x0300);
        return HANDLE;
    }
    is_open = true;
    current_output = &force_is_on;
    note("open");
#endif
    return HANDLE;
}

void hdDisableDevice(unsigned device) {
    require(device == HANDLE && is_open && !is_running && !callback, "stop and unschedule before closing");
    is_open = false;
    note("close");
}

void hdMakeCurrentDevice(unsigned device) {
    require(device == HANDLE && is_open, "a valid handle");
    current_output = &force_is_on;
}

void hdEnable(unsigned capability) {
    if (capability != FORCE_OUTPUT) return;
    *current_output = true;
    note("force-on");
}

/* Unless the servo loop hangs, the last force stays, so that the log shows whether the caller sent zero. */
void hdDisable(unsigned capability) {
    if (capability != FORCE_OUTPUT) return;
    *current_output = false;
    if (fault == SILENCE) set_motors(0, 0, 0);
    note("force-off");
}

void hdBeginFrame(unsigned device) {
    require(device == HANDLE && !is_in_frame, "frames do not nest");
    is_in_frame = true;
    current_output = &force_is_on;
}

void hdEndFrame(unsigned device) {
    require(device == HANDLE && is_in_frame, "a frame ends after it begins");
    is_in_frame = false;
    if (force_is_on || !(wanted[0] || wanted[1] || wanted[2])) set_motors(wanted[0], wanted[1], wanted[2]);
}

void hdSetDoublev(unsigned name, const double *values) {
    require(name == 0x2700 && is_in_frame, "force is set inside a frame");
    memcpy(wanted, values, sizeof wanted);
}

void hdGetDoublev(unsigned name, double *values) {
    /* A quarter turn about +Y, column by column. */
    double transform[16] = {0, 0, -1, 0, 0, 1, 0, 0, 1, 0, 0, 0, 0, 0, 0, 1};
    for (int axis = 0; axis < 3; axis++) {
        double middle = (WORKSPACE[axis] + WORKSPACE[axis + 3]) / 2;
        transform[12 + axis] = steps < GARBAGE_STEPS ? 999 : sensed[axis] + middle;
        if (fault == GARBAGE) transform[12 + axis] = steps % 2 ? __builtin_nan("") : 9000;
    }
    switch (name) {
    case 0x2050: memcpy(values, transform + 12, 3 * sizeof *values); break;
    case 0x2052: memcpy(values, transform, sizeof transform); break;
    case 0x2551: memcpy(values, WORKSPACE, sizeof WORKSPACE); break;
    case 0x2602: *values = 0.5; break;
    case 0x2603: *values = 3.3; break;
    case 0x2604: *values = 0.88; break;
    case 0x2609: *values = 0.003; break;
    default: require(false, "a known property");
    }
}

void hdGetIntegerv(unsigned name, int *value) {
    require(name == 0x2000 || name == 0x2555, "a known property");
    *value = name == 0x2000 ? buttons : STYLE;
}

unsigned hdCheckCalibration(void) {
#ifdef UNKNOWN_CALIBRATION
    return 0;
#endif
    return is_calibrated ? 0x5000 : steps < DOCKED_AT ? 0x5002 : 0x5001;
}

void hdUpdateCalibration(unsigned style) {
    require(style & STYLE, "a supported style");
    require(style == 1 ? !is_running : steps >= DOCKED_AT, "reset when stopped, or update when docked");
    is_calibrated = true;
    /* As the 2023 driver does on a Touch X, although the calibration has worked. */
    fail(0x0102);
}

static void *serve(void *unused) {
    while (is_running && steps != STALLS_AT) {
        while (current_fault() == SILENCE) usleep(500);
#ifdef TRIAL
        if (steps == 100 && (sched_getscheduler(0) & 0xff) == SCHED_FIFO) note("real-time");
#endif
        if (steps == LOST_AT || fault == DISCONNECT) fail(0x0302);
        /* On top of the stack, a mild error hides the grave one. */
        if (steps == LOST_AT || steps == TRIPS_AT) fail(0x0203);
        if (steps == TRIPS_AT) {
            force_is_on = false;
            set_motors(0, 0, 0);
        }
        if (callback && !callback(callback_data)) callback = NULL;
        require(!is_in_frame, "a callback ends its frame");
        step();
        usleep(900);
    }
    return unused;
}

unsigned long hdScheduleAsynchronous(unsigned (*function)(void *), void *data, unsigned short priority) {
    callback = function;
    callback_data = data;
    note("schedule");
    return SCHEDULED;
}

void hdUnschedule(unsigned long handle) {
    require(handle == SCHEDULED && !is_running, "the whole handle, after stopping");
    callback = NULL;
    note("unschedule");
}

void hdSetSchedulerRate(unsigned long rate) { require(rate == 1000, "1 kHz"); }

void hdStartScheduler(void) {
#ifdef NO_TIMER
    fail(0x0304);
    return;
#endif
    note("start");
    is_running = true;
    pthread_create(&servo, NULL, serve, NULL);
}

void hdStopScheduler(void) {
    if (atomic_exchange(&is_running, false)) pthread_join(servo, NULL);
    note("stop");
}
